<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-earmark">
    <comment>Earmark project</comment>
    <sub-class-of type="application/json"/>
    <icon name="earmark"/>
    <glob pattern="*.earmark"/>
  </mime-type>
</mime-info>
