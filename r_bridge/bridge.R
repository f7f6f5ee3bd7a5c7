# The entry point, for rpy2, reticulate and Rscript: a request and its reply are .rds files.
#   Rscript bridge.R FOLDER_OF_THIS_FILE REQUEST REPLY

ATTACHED <- "pycopgeo:distributions"
PACKAGES <- c("fitdistrplus", "copula")

home <- environment()

load_bridge <- function(folder) {
  if (!ATTACHED %in% search()) {
    # fitdist and mvdc look a distribution's functions up by name on the search path.
    functions <- new.env()
    sys.source(file.path(folder, "distributions.R"), functions)
    attach(lapply(functions, `environment<-`, globalenv()), name = ATTACHED)
  }
  parts <- c("distributions", "maximum", "margins", "no16", "copulas", "conditional", "joint",
             "godambe", "inversion", "convert", "vines", "crosscheck")
  for (part in parts) sys.source(file.path(folder, paste0(part, ".R")), home)
}

use <- function(package, quietly = FALSE) {
  found <- suppressMessages(suppressWarnings(
    require(package, character.only = TRUE, quietly = TRUE, warn.conflicts = FALSE)))
  if (!found && !quietly) stop(errorCondition(package, class = "missing_package"))
  if (found && !identical(home, globalenv())) {
    # In a user's session, nothing that they define or attach may stand in for these.
    for (name in setdiff(getNamespaceExports(package), ls(home))) {
      assign(name, getExportedValue(package, name), home)
    }
  }
  found
}

# A package counts only if it loads: one built for another R does not.
task_versions <- function(request = NULL, packages = PACKAGES) {
  loads <- function(package) suppressMessages(requireNamespace(package, quietly = TRUE))
  versions <- lapply(setNames(nm = Filter(loads, packages)), packageDescription, fields = "Version")
  list(versions = c(R = as.character(getRversion()), versions))
}

# Names and NA have no place in the arrays that Python reads.
bare <- function(value) {
  if (is.list(value)) return(lapply(Filter(Negate(is.null), value), bare))
  if (is.character(value)) return(enc2utf8(paste(value, collapse = " ")))
  structure(replace(as.numeric(value), is.na(value), NaN), dim = dim(value))
}

# On its way back from Python, reticulate overwrites .Random.seed with the generator's own state.
# So that state is put back as well.
restore_seed <- function(seed) {
  if (is.null(seed)) {
    set.seed(NULL)
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", seed, globalenv())
    sample.int(1, 0) # reads it, and draws nothing
  }
}

serve <- function(request_file, reply_file) {
  # Unless Rscript runs this, it is the user's session, whose random numbers must go on as they were.
  seed <- globalenv()$.Random.seed
  on.exit(restore_seed(seed))
  request <- readRDS(request_file)
  task <- get(paste0("task_", request$task))
  reply <- attempt(tryCatch(task(request), missing_package = function(error) {
    list(missing_package = conditionMessage(error))
  }))
  if (is.character(reply)) reply <- list(error = reply)
  saveRDS(bare(reply), reply_file, version = 2, compress = FALSE)
}

if (identical(home, globalenv())) {
  arguments <- commandArgs(trailingOnly = TRUE)
  load_bridge(arguments[1])
  serve(arguments[2], arguments[3])
}
