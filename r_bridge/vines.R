# R's side of the cross-check of a vine, by VineCopula. That package is never attached, since it
# would hide the copula package's pobs.

as_rvine <- function(job) {
  square <- function(values) matrix(values, job$dim, job$dim)
  VineCopula::RVineMatrix(square(job$Matrix), square(job$codes), square(job$par), square(job$par2),
                          check.pars = FALSE)
}

vine_logpdf <- function(u, vine) {
  VineCopula::RVineLogLik(u, vine, separate = TRUE, check.pars = FALSE, calculate.V = FALSE)$loglik
}

check_vine_functions <- function(job, seed) {
  vine <- as_rvine(job)
  list(logpdf = attempt(vine_logpdf(job$points, vine)),
       inverse = attempt(VineCopula::RVineSim(nrow(job$points), vine, U = job$uniforms)),
       tau = as.vector(vine$tau),
       draws = seeded(seed, VineCopula::RVineSim(job$draws, vine)))
}

check_vine_model <- function(job, seed) {
  vine <- as_rvine(job$copula)
  margins <- as_margins(job$margins)
  by_margin <- function(prefix, x, ...) {
    vapply(seq_along(margins), function(j) {
      distribution(prefix, margins[[j]]$distr, x[, j], margins[[j]]$estimate, ...)
    }, x[, 1])
  }
  list(logpdf = attempt(vine_logpdf(by_margin("p", job$points), vine) +
                          rowSums(by_margin("d", job$points, log = TRUE))),
       draws = seeded(seed, by_margin("q", VineCopula::RVineSim(job$draws, vine))))
}

# A pair is list(code, par, par2, k). It has k free parameters: a t copula's df may be held.
pair_loglik <- function(pair, u) {
  function(theta) {
    all <- replace(c(pair$par, pair$par2), seq_along(theta), theta)
    sum(log(VineCopula::BiCopPDF(u[, 1], u[, 2], pair$code, all[1], all[2], check.pars = FALSE)))
  }
}

pair_range <- function(pair) {
  ends <- switch(as.character(pair$code %% 10), "1" = , "2" = c(-0.9999, 0.9999), "3" = c(1e-9, 28),
                 "4" = c(1, 17), "5" = c(-35, 35), "6" = c(1 + 1e-9, 30))
  if (pair$code > 20) ends <- -rev(ends)
  free <- seq_len(pair$k)
  list(lower = c(ends[1], 1)[free], upper = c(ends[2], 200)[free])
}

check_pair <- function(pair, u, method) {
  if (!pair$k) return(list(loglik = 0, loglik_best = 0))
  ours <- c(pair$par, pair$par2)[seq_len(pair$k)]
  loglik <- pair_loglik(pair, u)
  estimate <- function(how) {
    fit <- VineCopula::BiCopEst(u[, 1], u[, 2], pair$code, method = how)
    c(fit$par, fit$par2)[seq_len(pair$k)]
  }
  if (method == "itau") { # VineCopula reads Frank's theta from a table, so the copula package joins
    exact <- if (pair$code == 5) attempt(copula::iTau(copula::frankCopula(), cor(u, method = "k")[2]))
    return(list(estimate = attempt(estimate("itau")), refined_estimate = exact, loglik = loglik(ours)))
  }
  if (method == "irho") return(list(loglik = loglik(ours)))
  range <- pair_range(pair)
  default <- attempt(if (pair$code == 2 && pair$k == 1) { # BiCopEst cannot hold df
    optimize(loglik, c(range$lower, range$upper), maximum = TRUE)$maximum
  } else {
    estimate("mle")
  })
  best <- attempt(climb(loglik, list(ours, default), range$lower, range$upper))
  c(maximum_answers(loglik, ours, default, best), list(se = attempt(standard_errors(loglik, ours))))
}

# Each edge has its variables, and its candidates with the chosen one first. A later tree's data
# comes from VineCopula's h-functions at pycopgeo's estimates, so that each pair is judged alone.
check_vine_fit <- function(job, request) {
  u <- if (request$method == "ifm") {
    probabilities(request$variables, as_margins(job$first_stage))
  } else {
    VineCopula::pobs(values_of(request$variables))
  }
  key <- function(variable, given) paste(c(variable, sort(given)), collapse = " ")
  known <- setNames(asplit(u, 2), seq_len(ncol(u)))
  answers <- list()
  for (edge in job$edges) {
    ends <- edge$variables[1:2]
    given <- edge$variables[-(1:2)]
    at <- cbind(known[[key(ends[1], given)]], known[[key(ends[2], given)]])
    chosen <- edge$candidates[[1]]
    h <- VineCopula::BiCopHfunc(at[, 1], at[, 2], chosen$code, chosen$par, chosen$par2,
                                check.pars = FALSE)
    known[[key(ends[2], c(given, ends[1]))]] <- h$hfunc1
    known[[key(ends[1], c(given, ends[2]))]] <- h$hfunc2
    of_edge <- lapply(edge$candidates, function(pair) attempt(check_pair(pair, at, request$method)))
    answers <- c(answers, list(of_edge))
  }
  list(edges = answers, first_tree = attempt({
    vine <- VineCopula::RVineStructureSelect(u, familyset = 1, trunclevel = 1)
    sum(abs(vine$emptau[ncol(u), ]))
  }))
}
