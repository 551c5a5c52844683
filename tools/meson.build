subdir('cli')
subdir('report')
subdir('validate')
