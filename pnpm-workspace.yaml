packages:
  # Named here so that Changesets versions the riskrail package with the rest.
  - .
  - packages/*
onlyBuiltDependencies:
  - esbuild
ignoredBuiltDependencies:
  - msw
# So that an install over the work of a plain `npm install` asks no question.
confirmModulesPurge: false
updateNotifier: false
