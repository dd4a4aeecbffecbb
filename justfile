# Lists the recipes.
default:
    @just --list

# Runs the tests that need no GPU or browser.
test:
    cargo test

# The same, on the oldest Rust that Cargo.toml promises.
oldest-rust:
    version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml) && rustup toolchain install $version --profile minimal && cargo +$version test --locked

# Runs everything that CI runs.
ci:
    bash .ci/run

# Builds the program.
build:
    cargo build --release

# Builds the npm package, at target/web/crisptex-VERSION.tgz.
web:
    bash web/build.sh

# Builds the C libraries, and runs their example and tests under valgrind.
capi:
    bash .ci/capi

# Makes the wheel, the archive and the npm package, in target/dist.
dist:
    bash .ci/dist

# Builds for Windows, and runs the command line's tests under Wine.
windows:
    bash .ci/windows

# Checks the dependencies' licences and duplicates.
deny:
    bash .ci/deny

# Lints the Rust, the JavaScript and the Python, and checks their types.
lint:
    bash .ci/lint-rust
    bash .ci/lint-js
    bash .ci/lint-python

# Checks the exports and the package in real engines. tests/engines/check.mjs lists the checks and benchmarks.
engines *checks:
    bash .ci/engines {{ checks }}

# Draws the Bevy crate's materials and the exported glue, headless.
bevy:
    bash .ci/bevy

# Serves the example scene, and opens it.
scene: build web
    bash examples/scene/build.sh
    (sleep 1 && python3 -m webbrowser http://127.0.0.1:8000) & python3 -m http.server 8000 --bind 127.0.0.1 --directory examples/scene/dist

# Serves the example 2D game, and opens it.
game: web
    cd examples/game && npm install --no-save --no-package-lock --no-audit --no-fund --silent ../../target/web/crisptex-*.tgz pixi.js@8 vite@7 && npx vite --open

# Prints speed and memory beside the peers', as medians over a folder of SVGs.
bench art="testdata/art":
    bash .ci/install time
    test -x target/peers/bin/resvg || cargo install resvg --version '^0.51' --root target/peers
    test -x target/peers/bin/vtracer || cargo install vtracer --root target/peers
    PATH="$PWD/target/peers/bin:$PATH" cargo bench --features _peers --bench speed -- {{ quote(art) }}

# Prints sharpness and memory over a folder of art; benches/quality/main.rs lists the parts.
quality art="testdata/art" *parts:
    cargo bench --bench quality -- {{ quote(art) }} {{ parts }}

# Fuzzes `decode`, the textures behind their checksum, or `inputs`, the readers of art.
fuzz seconds="300" target="decode":
    test -x target/tools/bin/cargo-fuzz || cargo install --locked cargo-fuzz --root target/tools
    mkdir -p target/fuzz-corpus/{{ target }}
    for file in testdata/{{ if target == "decode" { "v?" } else { "art" } }}/*; do cp $file target/fuzz-corpus/{{ target }}/$(echo $file | tr / -); done
    PATH="$PWD/target/tools/bin:$PATH" cargo fuzz run --fuzz-dir tests/fuzz --target-dir target/fuzz --sanitizer none {{ target }} target/fuzz-corpus/{{ target }} -- -max_total_time={{ seconds }} -timeout=60

# Trains the network that enlarges images, and replaces its weights. Run it again to resume.
train steps="40000":
    bash .ci/install python3-venv fonts-dejavu-core fonts-dejavu-extra libegl1 libgl1 libfontconfig1
    test -d target/training || python3 -m venv target/training
    target/training/bin/pip install --quiet --requirement training/requirements.txt
    target/training/bin/python -B training/train.py {{ steps }} target/training/checkpoint.pt src/source/image/enlarge/weights.bin

# Derives the shaders in formats/shaders from their sources.
shaders:
    CRISPTEX_WRITE_SHADERS=1 cargo test --test integration the_shaders_in_formats

# Makes every picture in the docs again.
pictures: build
    bash .ci/install imagemagick fonts-dejavu-core
    bash docs/pictures/make.sh
    bash .ci/engines scene

# Installs from the wheel, the archive, the packaged crate and git, and runs each outside the checkout.
install-check: dist
    bash .ci/dist-check
    bash .ci/install-check
