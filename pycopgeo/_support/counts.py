"""How many tests are enough. The reader advises on this too, and must not load scipy for it."""

# Without a prior, a fit needs so many.
LEAST_TESTS = 5
# Below so many, the best model alone misleads.
ENOUGH_TESTS = 15

USE_A_PRIOR = (
    'With fewer, pg.assess or a case file with prior="strata" adds what is known of other sites. '
    'For mixed soils or total stress, give prior="soils".'
)
