<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- Other programs write RON too, so a patch is known by its first words and not by its name. -->
  <mime-type type="application/x-eigenpatch">
    <comment>Eigenpatch patch</comment>
    <sub-class-of type="text/plain"/>
    <icon name="eigenpatch"/>
    <magic priority="60">
      <match type="string" offset="0:512" value="Patch(">
        <match type="string" offset="0:1024" value="version:"/>
      </match>
    </magic>
  </mime-type>
</mime-info>
