subdir('cli')
subdir('validate')
