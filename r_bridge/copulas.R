# Copulas, by the copula package. A candidate is list(family, flip, dim, dispstr, df). `flip` says
# which variables are reflected. A t copula's df is NA if it is to be estimated; it is then the last
# parameter.

upright <- function(candidate) modifyList(candidate, list(flip = logical(candidate$dim)))

has_matrix <- function(candidate) candidate$dim > 2 && candidate$family %in% c("gaussian", "t")

estimates_df <- function(candidate) candidate$family == "t" && is.na(candidate$df)

unrotated <- function(candidate) {
  free <- estimates_df(candidate)
  dim <- candidate$dim
  switch(candidate$family,
    gaussian = normalCopula(dim = dim, dispstr = candidate$dispstr),
    t = tCopula(dim = dim, dispstr = candidate$dispstr, df = if (free) 4 else candidate$df,
                df.fixed = !free),
    clayton = , signed_clayton = claytonCopula(dim = dim), frank = frankCopula(dim = dim),
    gumbel = gumbelCopula(dim = dim), joe = joeCopula(dim = dim), plackett = plackettCopula(),
    amh = amhCopula(), fgm = fgmCopula(), no16 = no16Copula(),
    galambos = galambosCopula(), husler_reiss = huslerReissCopula(), tawn = tawnCopula())
}

make_copula <- function(candidate, theta) {
  neutral <- c(clayton = 0, signed_clayton = 0, amh = 0, frank = 0, gumbel = 1, joe = 1,
               galambos = 0, husler_reiss = 0, tawn = 0)
  if (candidate$family == "independence" || isTRUE(theta[1] == neutral[candidate$family])) {
    return(indepCopula(candidate$dim))
  }
  copula <- if (candidate$family == "khoudraji") {
    parts <- lapply(candidate$parts, function(part) make_copula(part, part$theta))
    # khoudrajiCopula() too may return a subclass with symbolic formulas.
    new("khoudrajiBivCopula", copula1 = parts[[1]], copula2 = parts[[2]], shapes = candidate$shapes)
  } else {
    setTheta(unrotated(candidate), unname(theta))
  }
  if (!any(candidate$flip)) return(copula)
  # rotCopula() returns a subclass with symbolic formulas, which lose every digit for a strong Joe
  # copula and fail for Plackett's. The class itself calls the family's own careful code.
  new("rotCopula", copula = copula, flip = candidate$flip)
}

# A rotated copula is the plain one on reflected data.
reflect <- function(u, candidate) {
  for (j in which(candidate$flip)) u[, j] <- 1 - u[, j]
  u
}

# pycopgeo's ranges: R's own also admit any df, and a negative theta for the plain Clayton.
copula_range <- function(candidate) {
  ends <- switch(candidate$family, gaussian = , t = , amh = , fgm = c(-1, 1),
                 frank = c(if (candidate$dim == 2) -Inf else 0, Inf), signed_clayton = c(-1, Inf),
                 clayton = , galambos = , husler_reiss = , plackett = c(0, Inf), tawn = c(0, 1),
                 gumbel = , joe = c(1, Inf),
                 no16 = exp(NO16_LOG_RANGE))
  size <- if (has_matrix(candidate)) {
    switch(candidate$dispstr, un = choose(candidate$dim, 2), toep = candidate$dim - 1, 1)
  } else {
    1
  }
  list(lower = c(rep(ends[1], size), if (estimates_df(candidate)) 1),
       upper = c(rep(ends[2], size), if (estimates_df(candidate)) 200))
}

# Each test's log-likelihood, less that under independence, as a function of theta and u.
# fitCopula takes no censored data, so that part is pycopgeo's own: where one of two variables is
# only known to lie below its value, its conditional cdf stands in for the density.
copula_terms <- function(candidate, variables) {
  copula <- unrotated(candidate)
  hidden <- which(is_censored(variables))
  function(theta, u) {
    terms <- dCopula(reflect(u, candidate), setTheta(copula, unname(theta)), log = TRUE)
    if (!length(hidden)) return(terms)
    rows <- variables[[hidden]]$censored
    pairs <- u[rows, c(3 - hidden, hidden), drop = FALSE]
    below <- conditional_cdf(if (hidden == 1) transposed(candidate) else candidate, theta, pairs)
    replace(terms, rows, log(below / pairs[, 2]))
  }
}

# Whether fitCopula and fitMvdc can make this fit.
package_can_fit <- function(candidate, variables) {
  candidate$family != "no16" && !any(is_censored(variables))
}

# The whole sample's, as a function of theta and u.
copula_loglik <- function(candidate, variables) {
  if (any(is_censored(variables))) {
    terms <- copula_terms(candidate, variables)
    return(function(theta, u) sum(terms(theta, u)))
  }
  copula <- unrotated(candidate)
  function(theta, u) as.vector(loglikCopula(unname(theta), reflect(u, candidate), copula))
}

# What fitCopula gives with its defaults.
default_copula <- function(candidate, u, method, ...) {
  fitCopula(unrotated(candidate), reflect(u, candidate), method = method, ...)
}

# fitCopula often stays at its start, and a small sample can have two peaks: so scan, then climb.
best_copula <- function(candidate, variables, u, starts = list()) {
  whole <- copula_loglik(candidate, variables)
  loglik <- function(theta) whole(theta, u)
  if (candidate$family == "no16") return(best_no16(loglik, starts))
  range <- copula_range(candidate)
  grid <- if (has_matrix(candidate)) {
    size <- length(range$lower) - estimates_df(candidate)
    list(head(P2p(cor(qnorm(u))), size), rep(0, size))
  } else {
    strengths <- exp(seq(-3, 3.5, by = 0.5))
    as.list(switch(candidate$family,
      gaussian = , t = tanh(seq(-2.5, 2.5, by = 0.25)), frank = c(-strengths, strengths),
      amh = , fgm = seq(-1, 1, by = 0.1), signed_clayton = c(seq(-0.95, 0, by = 0.05), strengths),
      tawn = seq(0, 1, by = 0.1), plackett = exp(seq(-6, 6, by = 0.5)), range$lower + c(0, strengths)))
  }
  if (estimates_df(candidate)) grid <- c(lapply(grid, c, 3), lapply(grid, c, 30))
  highest <- grid[which.max(vapply(grid, height, 0, loglik = loglik))]
  climb(loglik, c(highest, starts), range$lower, range$upper)
}

# The same in log theta, since No. 16's runs over many powers of ten.
best_no16 <- function(loglik, starts) {
  of_log <- function(s) loglik(exp(s))
  grid <- seq(NO16_LOG_RANGE[1], NO16_LOG_RANGE[2], by = 0.5)
  highest <- grid[which.max(vapply(grid, height, 0, loglik = of_log))]
  starts <- c(highest, lapply(Filter(is.numeric, starts), log))
  best <- climb(of_log, starts, NO16_LOG_RANGE[1], NO16_LOG_RANGE[2])
  list(estimate = exp(best$estimate), loglik = best$loglik)
}

# Genest's standard error, which allows for ranks, at theta: fitCopula is given no step to take.
rank_errors <- function(candidate, u, theta) {
  fit <- default_copula(candidate, u, "mpl", start = theta, optim.method = "BFGS",
                        optim.control = list(maxit = 0), estimate.variance = TRUE)
  sqrt(diag(fit@var.est))
}
