# shellcheck shell=bash
# Finds or installs what tests the project. Sourced after toolchain.sh.
# CHROMIUM, CHROMEDRIVER and FIREFOX name the programs, where they are not found by themselves.

first_found() {
  local candidate
  for candidate in "$@"; do
    command -v "$candidate" && return
  done
  return 1
}

find_chromium() {
  first_found "${CHROMIUM:-chromium}" chromium-browser google-chrome \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" /Applications/Chromium.app/Contents/MacOS/Chromium
}

find_firefox() { first_found "${FIREFOX:-firefox}" firefox-esr /Applications/Firefox.app/Contents/MacOS/firefox; }

# Takes Debian's packages, and then Homebrew's casks.
install_program() {
  if have brew && ! have apt-get; then
    step "Installing $2"
    brew install --cask "$2"
  else
    # shellcheck disable=SC2086 # A list of packages.
    apt_install $1
  fi
}

need_chromium() {
  find_chromium >/dev/null || install_program "chromium fonts-dejavu-core" google-chrome
  CHROMIUM=$(find_chromium)
  export CHROMIUM
}

need_browsers() {
  need_chromium
  have "${CHROMEDRIVER:-chromedriver}" || install_program chromium-driver chromedriver
  find_firefox >/dev/null || install_program firefox-esr firefox
  CHROMEDRIVER=$(command -v "${CHROMEDRIVER:-chromedriver}") FIREFOX=$(find_firefox)
  export CHROMEDRIVER FIREFOX
}

# Installs a list of Python packages into .venv, again only if the list has changed.
need_python_packages() {
  have python3 || apt_install python3
  if [ ! -x .venv/bin/pip ]; then
    python3 -m venv .venv || { apt_install python3-venv && python3 -m venv --clear .venv; }
  fi
  local stamp=".venv/${1//\//-}"
  cmp -s "$1" "$stamp" && return
  step "Installing $(xargs <"$1")"
  .venv/bin/pip install --disable-pip-version-check -r "$1"
  cp "$1" "$stamp"
}

need_spark() {
  java -version >/dev/null 2>&1 || install_program openjdk-17-jre-headless temurin@17
  need_python_packages tests/spark/requirements.txt
}
