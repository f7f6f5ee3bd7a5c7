# pycopgeo's own code for the margins that base R lacks.
# Their names clash with no package's dgumbel or dtruncnorm.

dgumbelmax <- function(x, loc, scale, log = FALSE) {
  z <- (x - loc) / scale
  value <- -z - exp(-z) - base::log(scale)
  if (log) value else exp(value)
}
pgumbelmax <- function(q, loc, scale) exp(-exp(-(q - loc) / scale))
qgumbelmax <- function(p, loc, scale) loc - scale * log(-log(p))

# Written with the log of the normal's upper tail, which is exact however much is cut off.
dtruncnormal <- function(x, mean, sd, lower = 0, upper = Inf, log = FALSE) {
  above <- function(at) pnorm(at, mean, sd, lower.tail = FALSE, log.p = TRUE)
  kept <- above(lower) + base::log(-expm1(above(upper) - above(lower)))
  value <- ifelse(x < lower | x > upper, -Inf, dnorm(x, mean, sd, log = TRUE) - kept)
  if (log) value else exp(value)
}
ptruncnormal <- function(q, mean, sd, lower = 0, upper = Inf) {
  above <- function(at) pnorm(at, mean, sd, lower.tail = FALSE, log.p = TRUE)
  expm1(above(pmin(pmax(q, lower), upper)) - above(lower)) / expm1(above(upper) - above(lower))
}
qtruncnormal <- function(p, mean, sd, lower = 0, upper = Inf) {
  above <- function(at) pnorm(at, mean, sd, lower.tail = FALSE, log.p = TRUE)
  left <- above(lower) + log1p(p * expm1(above(upper) - above(lower)))
  inside <- qnorm(left, mean, sd, lower.tail = FALSE, log.p = TRUE)
  ifelse(p == 0, lower, ifelse(p == 1, upper, inside))
}

# The beta distribution, stretched from (0, 1) to (lower, upper).
dbetarange <- function(x, shape1, shape2, lower = 0, upper = 1, log = FALSE) {
  width <- upper - lower
  value <- dbeta((x - lower) / width, shape1, shape2, log = TRUE) - base::log(width)
  if (log) value else exp(value)
}
pbetarange <- function(q, shape1, shape2, lower = 0, upper = 1) {
  pbeta((q - lower) / (upper - lower), shape1, shape2)
}
qbetarange <- function(p, shape1, shape2, lower = 0, upper = 1) {
  lower + (upper - lower) * qbeta(p, shape1, shape2)
}

# All the probability at one value. The "density" is that probability.
dconstant <- function(x, value, log = FALSE) if (log) base::log(x == value) else 1 * (x == value)
pconstant <- function(q, value) 1 * (q >= value)
qconstant <- function(p, value) rep(value, length(p))

# max(X, 0) for a normal, Gumbel or logistic X. At 0 the "density" is the probability of 0.
dcutnorm <- function(x, mean, sd, log = FALSE) {
  value <- ifelse(x > 0, dnorm(x, mean, sd, log = TRUE), base::log(pcutnorm(x, mean, sd)))
  if (log) value else exp(value)
}
pcutnorm <- function(q, mean, sd) (q >= 0) * pnorm(q, mean, sd)
qcutnorm <- function(p, mean, sd) pmax(qnorm(p, mean, sd), 0)

dcutgumbelmax <- function(x, loc, scale, log = FALSE) {
  value <- ifelse(x > 0, dgumbelmax(x, loc, scale, TRUE), base::log(pcutgumbelmax(x, loc, scale)))
  if (log) value else exp(value)
}
pcutgumbelmax <- function(q, loc, scale) (q >= 0) * pgumbelmax(q, loc, scale)
qcutgumbelmax <- function(p, loc, scale) pmax(qgumbelmax(p, loc, scale), 0)

dcutlogis <- function(x, location, scale, log = FALSE) {
  value <- ifelse(x > 0, dlogis(x, location, scale, TRUE), base::log(pcutlogis(x, location, scale)))
  if (log) value else exp(value)
}
pcutlogis <- function(q, location, scale) (q >= 0) * plogis(q, location, scale)
qcutlogis <- function(p, location, scale) pmax(qlogis(p, location, scale), 0)
