# R's side of the cross-check. Each answer is numbers, or R's error message as text.
# Verdicts are given in Python.

# R's default estimate, and its own likelihood there, at pycopgeo's, and at the highest point.
maximum_answers <- function(loglik, ours, default, best, range = list(lower = -Inf, upper = Inf)) {
  outside <- is.numeric(default) && isTRUE(any(default < range$lower | default > range$upper))
  if (outside && is.list(best)) default <- best$estimate
  list(estimate = default, bounded = outside,
       loglik = attempt(loglik(ours)),
       loglik_default = if (is.numeric(default)) attempt(loglik(default)) else default,
       loglik_best = if (is.list(best)) best$loglik else best)
}

# 1 - p has no digits left when p is this close to 1.
need_digits <- function(p) {
  if (any(1 - p < 1e-10)) stop("a probability is too close to 1 for R's arithmetic")
}

check_margin_fit <- function(job) {
  distr <- as_margin(job)$distr
  ours <- as_margin(job)$estimate
  loglik <- margin_loglik(job, distr)
  default <- attempt(default_margin(job, distr))
  best <- attempt(climb(loglik, list(ours, default, margin_start(job$x, distr))))
  answers <- maximum_answers(loglik, ours, default, best)
  answers$se <- attempt(standard_errors(loglik, ours))
  if (!any(job$censored)) {
    distances <- attempt(margin_distances(job$x, distr, ours))
    for (name in c("ks", "cvm", "ad")) {
      answers[[name]] <- if (is.numeric(distances)) distances[[name]] else distances
    }
    rounded <- attempt(need_digits(distribution("p", distr, job$x, ours)))
    if (is.character(rounded)) answers$ad <- rounded
  }
  answers
}

check_margin_functions <- function(job) {
  margin <- as_margin(job)
  at <- function(prefix, x, ...) {
    attempt(distribution(prefix, margin$distr, x, margin$estimate, ...))
  }
  list(logpdf = at("d", job$x, log = TRUE), cdf = at("p", job$x), quantile = at("q", job$levels))
}

# The estimate by "ifm" or "mpl". Where fitCopula cannot make it, a search of our own stands in.
check_likelihood <- function(candidate, variables, u, method) {
  ours <- candidate$theta
  whole <- copula_loglik(candidate, variables)
  loglik <- function(theta) whole(theta, u)
  default <- attempt(if (package_can_fit(candidate, variables)) {
    default_copula(candidate, u, method, estimate.variance = FALSE)@estimate
  } else {
    best_copula(candidate, variables, u)$estimate
  })
  best <- attempt(best_copula(candidate, variables, u, list(ours, default)))
  answers <- maximum_answers(loglik, ours, default, best, copula_range(candidate))
  answers$se <- attempt(
    if (method == "mpl") rank_errors(candidate, u, ours) else standard_errors(loglik, ours))
  answers
}

check_joint <- function(candidate, variables, margins) {
  ours <- joint_parameters(as_margins(candidate$margins), candidate$theta)
  loglik <- joint_loglik(candidate, variables, margins)
  range <- joint_range(candidate, margins)
  theta <- best_copula(candidate, variables, probabilities(variables, margins))$estimate
  if (package_can_fit(candidate, variables)) {
    theta <- pmax(theta, copula_range(candidate)$lower + 1e-6) # fitMvdc cannot start on a bound
  }
  start <- joint_parameters(margins, theta)
  holds <- vapply(margins, function(margin) length(attr(margin$distr, "fixed")) > 0, TRUE)
  # fitMvdc estimates every parameter that an mvdc has.
  default <- attempt(if (package_can_fit(candidate, variables) && !any(holds)) {
    model <- make_mvdc(make_copula(candidate, theta), margins)
    fitMvdc(values_of(variables), model, start, estimate.variance = FALSE)@estimate
  } else {
    climb(loglik, list(start), range$lower, range$upper)$estimate
  })
  best <- attempt(climb(loglik, list(ours, start, default), range$lower, range$upper))
  answers <- maximum_answers(loglik, ours, default, best, range)
  answers$se <- attempt(tail(standard_errors(loglik, ours), length(theta)))
  answers
}

check_inversion <- function(candidate, variables, u, method) {
  answers <- list(loglik = attempt(copula_loglik(candidate, variables)(candidate$theta, u)))
  if (!package_can_invert(candidate, method)) {
    if (candidate$family == "t") return(answers)
    fit <- attempt(refined_inversion(candidate, u, method))
    return(c(answers, if (is.list(fit)) fit else list(estimate = fit, se = fit)))
  }
  fit <- attempt(default_copula(candidate, u, method))
  if (is.character(fit)) return(c(answers, estimate = fit, se = fit))
  lower <- copula_range(candidate)$lower
  answers$bounded <- any(fit@estimate < lower)
  answers$estimate <- pmax(fit@estimate, lower)
  answers$se <- if (length(fit@var.est)) sqrt(diag(fit@var.est)) else "fitCopula gives none"
  if (!candidate$family %in% c("gaussian", "t")) {
    refined <- attempt(refined_inversion(candidate, u, method, answers$estimate))
    if (is.list(refined)) answers[c("refined_estimate", "refined_se")] <- refined
  }
  answers
}

check_copula_fit <- function(candidate, request) {
  variables <- request$variables
  method <- request$method
  ranks <- pobs(values_of(variables))
  if (method %in% c("itau", "irho")) return(check_inversion(candidate, variables, ranks, method))
  if (method == "mpl") return(check_likelihood(candidate, variables, ranks, "mpl"))
  margins <- as_margins(candidate$first_stage)
  u <- probabilities(variables, margins)
  need_digits(c(u, reflect(u, candidate)))
  if (method == "ml") return(check_joint(candidate, variables, margins))
  answers <- check_likelihood(candidate, variables, u, "ml")
  answers$godambe <- attempt(godambe_errors(candidate, variables, margins, candidate$theta))
  answers
}

# Each variable's cdf given those before it, or its inverse; the first variable's is itself.
check_conditional <- function(job, inverse) {
  u <- job$points
  if (ncol(u) == 2) {
    given_first <- function(v) conditional_cdf(job, job$theta, cbind(u[, 1], v))
    return(if (inverse) bisect(given_first, u[, 2]) else given_first(u[, 2]))
  }
  copula <- make_copula(upright(job), job$theta)
  u <- reflect(u, job)
  if (!inverse || !is(copula, "archmCopula")) {
    u <- cCopula(u, copula, inverse = inverse)
  } else { # cCopula's own search stops at four digits
    for (j in 2:ncol(u)) {
      given_earlier <- function(v) cCopula(replace(u, col(u) == j, v), copula, indices = j)[, 1]
      u[, j] <- bisect(given_earlier, u[, j])
    }
  }
  as.vector(reflect(u, job)[, -1])
}

# For some families tau() interpolates in a table, and it takes no mixture or Khoudraji's copula.
check_tau <- function(job, copula) {
  elliptical <- function(part) part$family %in% c("gaussian", "t")
  if (job$family == "khoudraji" && any(vapply(job$parts, elliptical, TRUE))) {
    stop("an elliptical pCopula would take minutes for this integral")
  }
  integrated <- c("plackett", "galambos", "husler_reiss", "mixture", "khoudraji")
  if (job$family %in% integrated) return(integrated_tau(job, job$theta))
  if (job$dim == 2) return(tau(copula))
  signs <- ifelse(job$flip, -1, 1)
  tau(make_copula(upright(job), job$theta)) * P2p(outer(signs, signs))
}

# Every job draws from the start of the same stream, where Python can follow it.
seeded <- function(seed, draws) {
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion")
  attempt(draws)
}

check_copula_functions <- function(job, seed) {
  copula <- as_copula(job)
  list(logpdf = attempt(dCopula(job$points, copula, log = TRUE)),
       cdf = attempt(pCopula(job$points, copula)),
       conditional = attempt(check_conditional(job, inverse = FALSE)),
       inverse = attempt(check_conditional(job, inverse = TRUE)),
       tau = attempt(check_tau(job, copula)),
       draws = seeded(seed, rCopula(job$draws, copula)))
}

check_model <- function(job, seed) {
  model <- as_mvdc(job)
  list(logpdf = attempt(dMvdc(job$points, model, log = TRUE)),
       cdf = attempt(pMvdc(job$points, model)),
       draws = seeded(seed, rMvdc(job$draws, model)))
}

# The reply has a list of answers for each list of jobs, but for those whose package is missing.
task_crosscheck <- function(request) {
  set.seed(request$seed, kind = "Mersenne-Twister", normal.kind = "Inversion")
  answer <- function(jobs, check, ..., package = NULL) {
    if (length(jobs) && (is.null(package) || use(package, quietly = TRUE))) {
      lapply(jobs, function(job) attempt(check(job, ...)))
    }
  }
  of_vines <- function(jobs, ...) {
    if (length(jobs) && requireNamespace("VineCopula", quietly = TRUE)) answer(jobs, ...)
  }
  answers <- list(
    vine_fits = of_vines(request$vine_fits, check_vine_fit, request),
    vine_functions = of_vines(request$vine_functions, check_vine_functions, request$seed),
    vine_models = of_vines(request$vine_models, check_vine_model, request$seed),
    margin_fits = answer(request$margin_fits, check_margin_fit, package = "fitdistrplus"),
    margin_functions = answer(request$margin_functions, check_margin_functions),
    models = answer(request$models, check_model, request$seed, package = "copula"),
    copula_fits = answer(request$copula_fits, check_copula_fit, request, package = "copula"),
    copula_functions = answer(request$copula_functions, check_copula_functions, request$seed,
                              package = "copula"))
  c(answers, task_versions(packages = c(PACKAGES, if (length(request$vine_functions)) "VineCopula")))
}
