# Conditional distributions. cCopula is used on the unrotated family alone: in copula 1.1-6 it
# gives 1 minus the cdf of a flipped variable, and has no formula for some of the families.

# pycopgeo's own: the derivative in u of each cdf.
OWN_CONDITIONALS <- list(
  plackett = function(u, v, theta) {
    root <- sqrt((1 + (theta - 1) * (u + v))^2 - 4 * theta * (theta - 1) * u * v)
    (1 - (1 + (theta - 1) * u - (theta + 1) * v) / root) / 2
  },
  amh = function(u, v, theta) v * (1 - theta * (1 - v)) / (1 - theta * (1 - u) * (1 - v))^2,
  fgm = function(u, v, theta) v * (1 + theta * (1 - 2 * u) * (1 - v)),
  signed_clayton = function(u, v, theta) {
    if (theta == 0) v else pmax(1 + u^theta * expm1(-theta * log(v)), 0)^(-1 - 1 / theta)
  },
  no16 = function(u, v, theta) no16_conditional(u, v, theta))

# For these the package has only the cdf, whose slope in u is found by differences.
BY_DIFFERENCES <- c("galambos", "husler_reiss", "tawn", "khoudraji")

cdf_slope <- function(copula, u) {
  step <- 1e-3 * pmin(u[, 1], 1 - u[, 1])
  at <- function(times) pCopula(cbind(u[, 1] + times * step, u[, 2]), copula)
  (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)
}

# P(V <= v | U = u) at each row of `u`, which has two columns.
conditional_cdf <- function(candidate, theta, u) {
  if (candidate$family == "mixture") {
    parts <- lapply(candidate$parts, function(part) conditional_cdf(part, part$theta, u))
    return(Reduce(`+`, Map(`*`, candidate$weights, parts)))
  }
  u <- reflect(u, candidate)
  p <- if (candidate$family %in% names(OWN_CONDITIONALS)) {
    OWN_CONDITIONALS[[candidate$family]](u[, 1], u[, 2], theta)
  } else if (candidate$family %in% BY_DIFFERENCES) {
    cdf_slope(make_copula(upright(candidate), theta), u)
  } else if (candidate$family == "frank" && theta < 0) {
    # cCopula loses its digits there, and Frank's -theta is its theta with a variable reflected.
    conditional_cdf(upright(candidate), -theta, cbind(1 - u[, 1], u[, 2]))
  } else {
    as.vector(cCopula(u, make_copula(upright(candidate), theta), indices = 2))
  }
  if (candidate$flip[2]) 1 - p else p
}

# The copula of (V, U). Every family but Khoudraji's is symmetric until it is rotated.
transposed <- function(candidate) {
  if (length(candidate$parts)) candidate$parts <- lapply(candidate$parts, transposed)
  candidate$flip <- rev(candidate$flip)
  candidate$shapes <- rev(candidate$shapes)
  candidate
}

# Kendall's tau as 1 - 4 times the integral of (dC/du) (dC/dv), by trapezoids in normal scores.
integrated_tau <- function(candidate, theta) {
  with_step <- function(step) {
    z <- seq(-5.5, 5.5, by = step)
    u <- cbind(rep(pnorm(z), length(z)), rep(pnorm(z), each = length(z)))
    weights <- as.vector(outer(dnorm(z), dnorm(z))) * step^2
    slopes <- conditional_cdf(candidate, theta, u) *
      conditional_cdf(transposed(candidate), theta, u[, 2:1])
    1 - 4 * sum(weights * slopes)
  }
  coarse <- with_step(0.1)
  for (step in c(0.05, 0.025, 0.0125)) {
    fine <- with_step(step)
    if (isTRUE(abs(fine - coarse) < 1e-4)) return(fine)
    coarse <- fine
  }
  stop("the integral for tau did not converge")
}
