# shellcheck shell=bash
# Finds or installs what builds the project. Sourced by the scripts, from the top of the checkout.
# Every step looks before it installs, so a second run takes well under a second.

WASM_TARGET=wasm32-unknown-unknown
WASM_PACK_VERSION=0.15.0
TOOLS=${JOINSCOPE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/joinscope}
export PATH="$TOOLS/bin:$PATH"

step() { printf '\n==> %s\n' "$*" >&2; }
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}
have() { command -v "$1" >/dev/null 2>&1; }

# Shows what a command printed only if it fails. JOINSCOPE_VERBOSE=1 shows it all.
quietly() {
  if [ -n "${JOINSCOPE_VERBOSE:-}" ]; then
    "$@" >&2
    return
  fi
  local log
  log=$(mktemp)
  if ! "$@" >"$log" 2>&1; then
    tail -n 40 "$log" >&2
    fail "$1 failed. All that it printed is in $log"
  fi
  rm "$log"
}

# Runs a command that changes the system: directly as root, with sudo if the person agrees.
as_root() {
  if [ "$(id -u)" = 0 ]; then
    quietly "$@"
    return
  fi
  local answer=n
  if [ -t 0 ] && have sudo; then
    read -r -p "Run 'sudo $*'? [y/N] " answer
  fi
  [ "$answer" = y ] || fail "this step needs root. Run it, then start again:  sudo $*"
  sudo -v
  quietly sudo "$@"
}

apt_install() {
  have apt-get || fail "install these with your package manager, then start again: $*"
  dpkg -s "$@" >/dev/null 2>&1 && return
  step "Installing $*"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

has_wasm_std() {
  local libdir
  libdir=$("$1" --print target-libdir --target $WASM_TARGET 2>/dev/null) &&
    compgen -G "$libdir/libstd-*.rlib" >/dev/null
}

# Puts Debian's Rust first on PATH, without the rest of /usr/bin.
use_debian_rust() {
  mkdir -p "$TOOLS/debian"
  local tool
  for tool in cargo rustc rustdoc cargo-clippy clippy-driver; do
    [ -e "$TOOLS/debian/$tool" ] || ln -sf "/usr/bin/$tool" "$TOOLS/debian/$tool"
  done
  export PATH="$TOOLS/debian:$PATH"
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
}

# Debian ships no wasm library for its current Rust, but does ship the source. Once that is built
# and copied into place the toolchain is an ordinary stable one.
build_debian_wasm_std() {
  step "Building Rust's standard library for WebAssembly (about two minutes, once)"
  local scratch libdir
  scratch=$(mktemp -d)
  cargo init -q --lib --vcs none --name empty "$scratch"
  (cd "$scratch" && RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Cembed-bitcode=yes -Zforce-unstable-if-unmarked" \
    quietly cargo build --release --target $WASM_TARGET --target-dir target \
    -Zbuild-std=std,panic_abort,test,proc_macro)
  local deps="$scratch/target/$WASM_TARGET/release/deps"
  rm "$deps"/libempty-*
  libdir=$(rustc --print target-libdir --target $WASM_TARGET)
  as_root install -D -m 644 -t "$libdir" "$deps"/*.rlib "$deps"/*.rmeta
  rm -rf "$scratch"
}

need_wasm_target() {
  have cargo || fail "Rust is not installed. See https://rustup.rs"
  has_wasm_std rustc && [ "$(command -v rustc)" != /usr/bin/rustc ] && return
  if ! has_wasm_std /usr/bin/rustc && have rustup; then
    step "Adding Rust's WebAssembly target"
    rustup target add $WASM_TARGET >/dev/null 2>&1 && return
    echo "rustup could not add the target, so Debian's Rust is used instead." >&2
  fi
  if ! has_wasm_std /usr/bin/rustc; then
    apt_install rustc-web cargo-web rust-web-src rust-web-clippy lld-22
    use_debian_rust
    build_debian_wasm_std
  elif have wasm-ld-22; then
    use_debian_rust
  fi
}

# The newest dependencies may need a newer Rust, so the tool's own lock file comes first. A mirror may lack a version in it.
cargo_install() {
  cargo install --locked --root "$TOOLS" "$@" || cargo install --root "$TOOLS" "$@"
}

need_tool() {
  local command=$1 crate=$2 version=$3 repository=$4 tag=$5
  is_there() { [ "$("$command" --version 2>/dev/null)" = "$command $version" ]; }
  is_there && return
  step "Fetching $command $version"
  npx tsx scripts/site/published.ts "$repository" "$tag" "$TOOLS/bin" && is_there && return
  step "Compiling $command instead (a few minutes, once)"
  quietly cargo_install --force --version "$version" "$crate"
}

need_node_modules() {
  have npm || fail "Node.js 20 or newer is not installed. See https://nodejs.org"
  [ node_modules/.package-lock.json -nt package-lock.json ] && return
  step "Installing the page's packages"
  quietly npm ci --no-audit --no-fund
}

need_build_tools() {
  need_wasm_target
  need_node_modules
  need_tool wasm-pack wasm-pack $WASM_PACK_VERSION wasm-bindgen/wasm-pack v$WASM_PACK_VERSION
  # The command line tool must be the same version as the library.
  local bindgen
  bindgen=$(sed -n '/^name = "wasm-bindgen"$/{n;s/.*"\(.*\)"/\1/p;}' Cargo.lock)
  need_tool wasm-bindgen wasm-bindgen-cli "$bindgen" wasm-bindgen/wasm-bindgen "$bindgen"
}
