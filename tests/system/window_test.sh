#!/usr/bin/env bash
# With `kiln cook --watch`, a saved shader appears in the viewer's running window, which also survives a resize.
# The viewer follows the edits of a source, and obeys its panel. The sample game reloads its pack.
[[ ${2:-} == inside ]] || exec xvfb-run -a -s '-screen 0 1280x600x24 -noreset' bash "$0" "$1" inside
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"

mkdir in && cp "$source_dir"/test_data/crate.* in
printf '#version 450\nlayout(location = 0) in vec3 p;\nlayout(location = 1) in vec3 n;\nlayout(location = 2) in vec2 t;
layout(push_constant) uniform P { mat4 m; };\nvoid main() { gl_Position = m * vec4(p + n * t.x / 99, 1); }\n' >in/view.vert
save_shader() { printf '#version 450\nlayout(location = 0) out vec4 c;\nvoid main() { c = vec4(%s, 1); }\n' "$1" >in/view.frag; }
shows() { [[ $(xwd -root -silent | convert xwd:- -depth 8 -format "%[hex:p{$1}]" info:) == "$2"* ]]; }

save_shader '1, 0, 0'
"$kiln" cook in -o a.kpack --watch 2>errors &
eventually test -f a.kpack
KILN_VALIDATE=1 "$build/bin/kiln-view" a.kpack --width 200 --height 200 &
viewer=$!
window=$(timeout 60 xdotool search --sync --onlyvisible --name kiln-view)
xdotool windowmove "$window" 0 0
eventually shows 100,100 FF0000
save_shader 'oops'
eventually grep -q 'view.frag:3: error' errors
save_shader '0, 1, 0'
eventually shows 100,100 00FF00
xdotool windowsize "$window" 600 460
eventually shows 300,230 00FF00
xdotool windowfocus "$window" keydown Escape
wait "$viewer" || fail "the viewer ended with an error"

# open_window NAME COMMAND...
open_window() {
    xdotool keyup Escape
    KILN_VALIDATE=1 "${@:2}" &
    program=$!
    window=$(timeout 60 xdotool search --sync --onlyvisible --name "$1")
    xdotool windowmove "$window" 0 0
}
close_window() {
    xdotool windowfocus "$window" keydown Escape
    wait "$program" || fail "the program ended with an error"
}

mkdir images temporary
convert -size 8x8 xc:red PNG24:images/a.png
convert -size 8x8 xc:blue PNG24:images/b.png
open_window kiln-view env "TMPDIR=$scratch/temporary" "$build/bin/kiln-view" images --width 800 --height 400
eventually shows 580,200 FF0000
convert -size 8x8 xc:lime PNG24:images/a.png
eventually shows 580,200 00FF00
clicks_on_second_row() { xdotool mousemove 20 140 sleep 0.2 click 1 sleep 0.2 && shows 580,200 0000FF; }
eventually clicks_on_second_row
close_window
[[ -z $(ls temporary) ]] || fail "the viewer left files behind"

cp -r "$source_dir"/{examples,shaders} .
"$kiln" cook examples/game/assets.toml --profile desktop -o game.kpack --watch --cache cache &
eventually test -f game.kpack
open_window 'kiln sample game' "$build/bin/sample-game" game.kpack
{ echo 'LUT_3D_SIZE 2' && printf '1 0 1\n%.0s' {1..8}; } >examples/game/assets/grade.cube
eventually shows 600,20 FF00FF
close_window
