<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-screening-study">
    <comment>Screening study</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="screening-gui"/>
    <glob pattern="*.screening"/>
  </mime-type>
</mime-info>
