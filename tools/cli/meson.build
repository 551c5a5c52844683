# The executables are declared in the top folder, so that they land in the top of the build.
cli_sources = files(
  'cli.c',
  'crash.c',
)
cli_dependencies = [core]

# Commands that only `fornix` has, and `fornix-mpi` does not.
fornix_sources = files(
  'main.c',
  'new.c',
  'plugins.c',
  'validate.c',
)
