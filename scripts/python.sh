# shellcheck shell=bash
# Sourced after setup.sh by the scripts that need the Python of training/.

# Makes a virtual environment in the folder $1, with all that training and its checks need.
install_python_packages() {
  install_packages python3 python3-venv
  [[ -x $1/bin/pip ]] || python3 -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check --requirement training/requirements.txt
}
