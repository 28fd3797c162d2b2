# Builds the core and the firmware for the Cortex-M4F. The ignored tests run it in QEMU and check its RAM.
target=thumbv7em-none-eabihf
cd firmware-example
cargo fmt --check

if [ -d "$(rustc --print sysroot)/lib/rustlib/$target" ]; then
  firmware() { cargo "$1" --release --locked "${@:2}"; }
else
  # Debian's compiler builds the standard library's core from source; the linker is the one that comes with Rust.
  linker=$(rustc --print target-libdir)/../bin/rust-lld
  firmware() {
    PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_THUMBV7EM_NONE_EABIHF_LINKER=$linker \
      /usr/bin/cargo "$1" --release --locked -Zbuild-std=core "${@:2}"
  }
fi
elf=target/$target/release/shoalwatch-firmware

# A device that was flashed with a release must work with every later host. Both builds share their dependencies.
released=../target/82ab7cb
mkdir -p "$released/firmware-example/${elf%/*}"
git -C .. archive 82ab7cb | tar x -C "$released"
firmware build --manifest-path "$released/firmware-example/Cargo.toml" --target-dir target
cp "$elf" "$released/firmware-example/$elf"

# And a release's own program must still fit its chip when it is built with today's core.
flash() { size "$elf" | awk 'NR == 2 { print $1 + $2 }'; }
rebuilt=../target/82ab7cb-rebuilt
mkdir -p "$rebuilt"
git -C .. archive 82ab7cb:firmware-example | tar x -C "$rebuilt"
sed -i 's|"../core"|"../../core"|' "$rebuilt/Cargo.toml"
firmware build --manifest-path "$rebuilt/Cargo.toml" --target-dir target
cp "$elf" "$rebuilt/firmware"
echo "firmware without swaths: $(flash) bytes of flash"
[ "$(flash)" -le $((128 * 1024)) ]

firmware build
firmware clippy -- -D warnings

echo "firmware: $(flash) bytes of flash"
[ "$(flash)" -le $((192 * 1024)) ]
