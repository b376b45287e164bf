# Sorts some files, compresses them and packs them into one archive. It needs sort, gzip and tar.
name: archive
defaults:
  archive: sorted.tar
steps:
  - name: make a folder
    command: [mkdir, '${folder}/sorted']
    undo:
      command: [rm, -r, '${folder}/sorted']

  - each: ${files}
    as: file
    concurrency: 2
    steps:
      # There is no shell, so a name with a space or a semicolon stays one argument.
      - command: [sort, -o, 'sorted/${file}', --, '${file}']
        cwd: ${folder}
        timeout: 30s
      - command: [gzip, 'sorted/${file}']
        cwd: ${folder}

  - name: pack
    command: [tar, -cf, '${archive}', sorted]
    cwd: ${folder}

  - name: list
    command: [tar, -tf, '${archive}']
    cwd: ${folder}
    into: listing
