#!/usr/bin/env bash
# With `kiln cook --watch`, a saved shader appears in the viewer's running window, which also survives a resize.
[[ ${2:-} == inside ]] || exec xvfb-run -a -s '-screen 0 640x480x24' bash "$0" "$1" inside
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
