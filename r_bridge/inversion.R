# Kendall's tau and Spearman's rho by integrating pCopula. For some families tau(), rho() and
# their inverses and slopes come from interpolated tables, good to two or three digits.

integrated <- function(candidate, theta, method) {
  copula <- make_copula(upright(candidate), theta)
  if (candidate$family == "no16" && method == "itau") return(tau(copula))
  on_grid <- function(m) {
    # Cells are narrow near the edges, where the cdf bends most.
    edges <- (1 - cospi(0:m / m)) / 2
    inner <- edges[2:m]
    cdf <- outer(edges, edges, pmin)
    cdf[2:m, 2:m] <- pCopula(cbind(rep(inner, m - 1), rep(inner, each = m - 1)), copula)
    low <- 1:m
    high <- low + 1
    middle <- (cdf[low, low] + cdf[low, high] + cdf[high, low] + cdf[high, high]) / 4
    mass <- cdf[low, low] - cdf[low, high] - cdf[high, low] + cdf[high, high]
    area <- outer(diff(edges), diff(edges))
    if (method == "itau") 4 * sum(middle * mass) - 1 else 12 * sum(middle * area) - 3
  }
  (4 * on_grid(240) - on_grid(120)) / 3 # Richardson's extrapolation
}

# Whether fitCopula can make this estimate. R has no Spearman's rho for the t and Joe copulas, and
# past two variables it cannot invert that of Clayton's or Frank's.
package_can_invert <- function(candidate, method) {
  lacking <- c("t", "joe", if (candidate$dim > 2) c("clayton", "frank"))
  candidate$family != "no16" && !(method == "irho" && candidate$family %in% lacking)
}

# A start where fitCopula gives none; an end of the range if the target is out of reach.
rough_inversion <- function(candidate, target, method) {
  lowest <- switch(candidate$family, gumbel = , joe = 1, signed_clayton = -1, 0)
  theta_at <- function(s) lowest + exp(s)
  ends <- if (candidate$family == "no16") NO16_LOG_RANGE else c(-10, 4)
  miss <- function(s) integrated(candidate, theta_at(s), method) - target
  if (miss(ends[2]) <= 0) return(theta_at(ends[2]))
  if (miss(ends[1]) >= 0) return(theta_at(ends[1]))
  theta_at(uniroot(miss, ends, tol = 0.01)$root)
}

# Some families may have a tiny theta, and there steps are relative.
step_at <- function(candidate, theta) {
  1e-4 * if (candidate$family %in% c("plackett", "no16")) theta else max(abs(theta), 1)
}

slope_at <- function(candidate, theta, method, here = integrated(candidate, theta, method)) {
  step <- step_at(candidate, theta)
  if (theta + step >= copula_range(candidate)$upper) step <- -step
  (integrated(candidate, theta + step, method) - here) / step
}

# The theta at which a pair has this tau or rho, or the end of the range that is nearest.
inverted <- function(target, pair, method, start = NULL) {
  range <- copula_range(pair)
  positive <- c("clayton", "gumbel", "joe", "galambos", "husler_reiss", "tawn")
  if (target <= 0 && pair$family %in% positive) return(range$lower)
  if (is.null(start) && pair$family == "frank") {
    return(sign(target) * inverted(abs(target), pair, method, 9 * abs(target)))
  }
  if (is.null(start)) start <- rough_inversion(pair, target, method)
  if (pair$family %in% c("no16", "amh", "fgm", "tawn") && start %in% unlist(range)) return(start)
  theta <- if (pair$family %in% c("plackett", "no16")) start else max(start, range$lower + 1e-4)
  for (pass in 1:20) { # Newton's method
    here <- integrated(pair, theta, method)
    move <- (target - here) / slope_at(pair, theta, method, here)
    theta <- min(max(theta + move, (theta + range$lower) / 2), (theta + range$upper) / 2)
    if (abs(move) < step_at(pair, theta)) return(theta)
  }
  stop("the integral could not be inverted")
}

# The estimate and its standard error again, from the integral in place of R's tables. As in
# fitCopula, one theta for several pairs is the mean of theirs.
refined_inversion <- function(candidate, u, method, start = NULL) {
  u <- reflect(u, candidate)
  pair <- upright(modifyList(candidate, list(dim = 2)))
  # A pair may count with a negative theta, though the mean may not.
  if (candidate$dim > 2 && pair$family == "clayton") pair$family <- "signed_clayton"
  targets <- P2p(cor(u, method = if (method == "itau") "kendall" else "spearman"))
  theta <- mean(vapply(targets, inverted, 0, pair, method, if (candidate$dim == 2) start))
  range <- copula_range(candidate)
  if (theta <= range$lower || theta >= range$upper) {
    return(list(estimate = min(max(theta, range$lower), range$upper), se = NaN))
  }
  # The Gaussian's formulas are closed, so its error gives that of tau or rho itself.
  gaussian <- fitCopula(normalCopula(dim = candidate$dim), u, method = method)
  r <- gaussian@estimate
  gaussian_slope <- if (method == "itau") 2 / (pi * sqrt(1 - r^2)) else 6 / (pi * sqrt(4 - r^2))
  se <- sqrt(gaussian@var.est[1]) * gaussian_slope / slope_at(pair, theta, method)
  list(estimate = theta, se = se)
}
