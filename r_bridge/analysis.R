criterion_of <- function(loglik, k) (if (criterion == "bic") log(n) else 2) * k - 2 * loglik

# A candidate passes another only if it is better by more than rounding.
ranked <- function(fits) {
  failed <- Filter(is.character, fits)
  for (name in names(failed)) message("R could not fit ", name, ": ", failed[[name]])
  fits <- Filter(is.list, fits)
  fits[order(vapply(fits, `[[`, 0, "score") + 1e-6 * seq_along(fits))]
}

show_ranking <- function(title, fits) {
  digits <- function(values) if (is.numeric(values)) toString(signif(values, 6)) else ""
  table <- data.frame(estimate = vapply(fits, function(fit) digits(fit$estimate), ""),
                      se = vapply(fits, function(fit) digits(fit$se), ""),
                      loglik = vapply(fits, `[[`, 0, "loglik"))
  table[[criterion]] <- vapply(fits, `[[`, 0, "score")
  cat("\n", title, ", best first\n", sep = "")
  print(table)
}

for (note in notes) message(note)

# 1. Margins: fitdist, then on to the maximum itself.
library(fitdistrplus)
n <- length(variables[[1]]$x)

fit_margin <- function(distr, variable) {
  loglik <- margin_loglik(variable, distr)
  starts <- list(attempt(default_margin(variable, distr)), margin_start(variable$x, distr))
  fit <- climb(loglik, starts)
  c(fit, list(distr = distr, score = criterion_of(fit$loglik, length(fit$estimate)),
              se = attempt(standard_errors(loglik, fit$estimate)),
              gof = if (!any(variable$censored)) margin_distances(variable$x, distr, fit$estimate)))
}

margin_fits <- lapply(variables, function(variable) {
  ranked(lapply(variable$candidates, function(distr) attempt(fit_margin(distr, variable))))
})
for (j in seq_along(variables)) {
  show_ranking(paste("Margins of", variables[[j]]$name), margin_fits[[j]])
  gof <- do.call(rbind, lapply(margin_fits[[j]], `[[`, "gof"))
  if (!is.null(gof)) print(gof)
}
margins <- lapply(margin_fits, function(fits) if (length(fits)) edges_held(fits[[1]]))

# 2. Copulas. With method "ifm" the standard error is Godambe's, which allows for the margins
#    being estimated. It, No. 16 and censored fits are pycopgeo's own R code, not the package's.
fit_by_inversion <- function(candidate, u) {
  if (!package_can_invert(candidate, method)) return(refined_inversion(candidate, u, method))
  fit <- default_copula(candidate, u, method)
  if (candidate$family %in% c("gaussian", "t")) {
    return(list(estimate = fit@estimate, se = sqrt(diag(fit@var.est))))
  }
  refined_inversion(candidate, u, method, fit@estimate)
}

fit_jointly <- function(candidate, theta) {
  loglik <- joint_loglik(candidate, variables, margins)
  range <- joint_range(candidate, margins)
  joint <- climb(loglik, list(joint_parameters(margins, theta)), range$lower, range$upper)
  list(estimate = tail(joint$estimate, length(theta)), loglik = joint$loglik,
       se = attempt(tail(standard_errors(loglik, joint$estimate), length(theta))),
       margins = margins_at(margins, joint$estimate))
}

fit_copula <- function(candidate) {
  if (candidate$family == "independence") return(list(loglik = 0, margins = margins))
  by_ranks <- !method %in% c("ifm", "ml")
  u <- if (by_ranks) pobs(values_of(variables)) else probabilities(variables, margins)
  if (method %in% c("itau", "irho")) {
    fit <- fit_by_inversion(candidate, u)
    loglik <- copula_loglik(candidate, variables)(fit$estimate, u)
    return(c(fit, list(loglik = loglik, margins = margins)))
  }
  start <- if (package_can_fit(candidate, variables)) {
    attempt(default_copula(candidate, u, "ml", estimate.variance = FALSE)@estimate)
  }
  fit <- best_copula(candidate, variables, u, list(start))
  if (method == "ml") return(fit_jointly(candidate, fit$estimate))
  se <- attempt(if (method == "mpl") {
    rank_errors(candidate, u, fit$estimate)
  } else {
    godambe_errors(candidate, variables, margins, fit$estimate)
  })
  c(fit, list(se = se, margins = margins))
}

copula_fits <- list()
if (length(candidates) && !require(copula)) {
  message("The copulas were not fitted. They need install.packages(\"copula\").")
} else if (length(candidates)) {
  copula_fits <- ranked(lapply(candidates, function(candidate) attempt({
    fit <- fit_copula(candidate)
    c(fit, score = criterion_of(fit$loglik, length(fit$estimate)))
  })))
  show_ranking("Copulas", copula_fits)
}

# 3. The model, for dMvdc, pMvdc and rMvdc. R chooses it by its own ranking, but a runner-up must
#    not pass for the model just because R could not fit what pycopgeo chose.
was_fitted <- c(unlist(Map(`%in%`, chosen_margins, lapply(margin_fits, names))),
                length(variables) == 1 || chosen_copula %in% names(copula_fits))

# What was fitted to a variable that is cut at 0 is its margin before the cut.
with_cut <- function(margin, variable) {
  if (!variable$cut || distribution("p", margin$distr, 0, margin$estimate) == 0) return(margin)
  if (!exists(paste0("qcut", margin$distr))) stop("R has no ", margin$distr, " that is cut at 0")
  margin$distr[] <- paste0("cut", margin$distr)
  margin
}

whole_model <- function() {
  if (length(variables) > 1) {
    if (length(constants)) message("`model` holds only the variables that vary.")
    best <- copula_fits[[1]]
    copula <- make_copula(candidates[[names(copula_fits)[1]]], best$estimate)
    return(make_mvdc(copula, Map(with_cut, best$margins, variables)))
  }
  library(copula)
  fixed <- lapply(constants, function(value) list(distr = "constant", estimate = c(value = value)))
  before <- match(variables[[1]]$name, columns) - 1
  make_mvdc(indepCopula(length(columns)), append(fixed, Map(with_cut, margins, variables), before))
}

if (all(was_fitted)) {
  model <- whole_model()
} else {
  message("There is no `model`: R did not fit ",
          toString(c(chosen_margins, chosen_copula)[!was_fitted]), ", which pycopgeo chose.")
}
