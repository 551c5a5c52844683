core_sources += files(
  'dataset.c',
  'inline_rows.c',
  'intervention.c',
  'items.c',
  'measure.c',
  'model.c',
  'recording.c',
  'rows.c',
  'run.c',
  'stage.c',
  'task.c',
  'trial.c',
)
