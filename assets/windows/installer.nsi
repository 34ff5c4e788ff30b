; Installs for the present user, so it needs no administrator. scripts/package-windows.sh defines VERSION, FILES, ICON and OUT.
Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
; Larger than the program, so that its second copy takes next to no room.
SetCompressorDictSize 64
Name "Earmark"
OutFile "${OUT}"

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Earmark"
!define CLASSES "Software\Classes"
InstallDir "$LOCALAPPDATA\Programs\Earmark"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" "InstallLocation"

!include MUI2.nsh
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\earmark.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your recordings, projects, presets, libraries and preferences stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro TellExplorerOfFileTypes
  System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Section
  SetOutPath "$INSTDIR"
  File "${FILES}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\Earmark.lnk" "$INSTDIR\earmark.exe"

  WriteRegStr HKCU "${CLASSES}\.earmark" "" "Earmark.Project"
  WriteRegStr HKCU "${CLASSES}\Earmark.Project" "" "Earmark project"
  WriteRegStr HKCU "${CLASSES}\Earmark.Project\DefaultIcon" "" '"$INSTDIR\earmark.exe",0'
  WriteRegStr HKCU "${CLASSES}\Earmark.Project\shell\open\command" "" '"$INSTDIR\earmark.exe" "%1"'
  ; Offers Earmark under Open with, and leaves the usual player alone.
  WriteRegStr HKCU "${CLASSES}\Applications\earmark.exe\shell\open\command" "" '"$INSTDIR\earmark.exe" "%1"'
  WriteRegStr HKCU "${CLASSES}\Applications\earmark.exe\SupportedTypes" ".wav" ""
  WriteRegStr HKCU "${CLASSES}\Applications\earmark.exe\SupportedTypes" ".flac" ""
  WriteRegStr HKCU "${CLASSES}\Applications\earmark.exe\SupportedTypes" ".mp3" ""
  WriteRegStr HKCU "${CLASSES}\Applications\earmark.exe\SupportedTypes" ".m4a" ""
  WriteRegStr HKCU "${CLASSES}\Applications\earmark.exe\SupportedTypes" ".ogg" ""
  !insertmacro TellExplorerOfFileTypes

  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayName" "Earmark"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "DisplayIcon" "$INSTDIR\earmark.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" "NoRepair" 1
SectionEnd

; Files go by name, and the folder only if it is then empty: the user may have chosen one that holds their work.
Section Uninstall
  ClearErrors
  Delete "$INSTDIR\earmark.exe"
  Delete "$INSTDIR\earmark.com"
  IfErrors 0 +2
    Abort "Earmark is still running. Close it, and uninstall again."
  Delete "$INSTDIR\CHANGELOG.txt"
  Delete "$INSTDIR\LICENSE.txt"
  Delete "$INSTDIR\DEPENDENCIES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Earmark.lnk"
  DeleteRegKey HKCU "${CLASSES}\.earmark"
  DeleteRegKey HKCU "${CLASSES}\Earmark.Project"
  DeleteRegKey HKCU "${CLASSES}\Applications\earmark.exe"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro TellExplorerOfFileTypes
SectionEnd
