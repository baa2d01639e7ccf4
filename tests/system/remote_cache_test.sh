#!/usr/bin/env bash
# The remote cache serves a second checkout from nginx as the docs set it up, and no fault of a server spoils a cook.
# shellcheck source=setup.sh
source "$(dirname "$0")/setup.sh"
# shellcheck source=servers.sh
source "$source_dir/tests/system/servers.sh"
own=$kiln
kiln=${KILN_UNDER_TEST:-$kiln}

mkdir first && cp "$source_dir"/test_data/* first
for number in {1..30}; do sed "s/^v 0 0 0/v 0 -0.$number 0/" first/vase.obj >"first/$number.obj"; done
convert -seed 1 -size 600x600 plasma: first/large.png
cp -r first 'second é'
"$own" cook first -o plain.kpack --cache entries
assets=36

# cooks COUNT NOTE ARGUMENT...
# The cook must give the right pack, cook that many assets, and say nothing but one note with that text, if there is one.
cooks() {
    rm -f a.kpack
    timeout 30 "$kiln" cook -o a.kpack --strict -v "${@:3}" >listed 2>said || fail "$*: status $?. $(<said)"
    cmp a.kpack plain.kpack
    [[ $(grep -c ^cooked listed) == "$1" ]] || fail "$*: $(grep -c ^cooked listed) were cooked. $(<said)"
    grep -v "note: image '" said >notes || true
    [[ $(wc -l <notes) == $((${#2} > 0)) && $(<notes) == ${2:+kiln: note: the remote cache *}$2* ]] || fail "$*: $(<notes)"
    if grep -E 'TOKEN|secret' listed said; then fail "$*: a secret was printed"; fi
}

port=$(free_port)
server=$(documented nginx | sed "s|listen .*|listen 127.0.0.1:$port ssl;|; s|/etc/kiln|$scratch|; s|/var/cache/kiln|entries|")
url=https://localhost:$port
quietly openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout cache.key -out cache.crt
start_nginx "$port" "$server"
printf '\xEF\xBB\xBFWRITE-TOKEN\r\n' >token
writer=(--remote-cache "$url/" --remote-cache-token-file token)

unset SSL_CERT_FILE
cooks $assets certificate first "${writer[@]}"
# Under Wine, kiln uses no HTTPS.
if [[ ! -v KILN_UNDER_TEST ]]; then
    export SSL_CERT_FILE=$scratch/cache.crt
    cooks $assets certificate first "${writer[@]}" --remote-cache "https://127.0.0.1:$port"
    cooks $assets 'status 403' first --remote-cache "$url"
    KILN_REMOTE_CACHE_TOKEN=READ-TOKEN cooks $assets 'refused to store' first --remote-cache "$url" --cache local
    cooks $assets '' first "${writer[@]}" --remote-cache-read-only
    [[ -z $(ls nginx/entries) ]] || fail "a reader has written"

    # What the local cache had before the server was there is sent too, and only once.
    cooks 0 '' first "${writer[@]}" --cache local
    : >nginx/requests
    cooks 0 '' first "${writer[@]}" --cache local
    [[ ! -s nginx/requests ]] || fail "a cook with all at hand made requests"

    KILN_REMOTE_CACHE=$url KILN_REMOTE_CACHE_READ_ONLY=1 KILN_REMOTE_CACHE_TOKEN=READ-TOKEN cooks 0 '' 'second é' --cache new
    (($(wc -l <nginx/requests) >= 2 * assets && $(cut -d' ' -f1 nginx/requests | sort -u | wc -l) <= 8)) ||
        fail "connections are not kept open"
    cooks 0 '' 'second é' --cache new

    # A damaged entry is replaced.
    truncate -s -1 "$(find nginx/entries -size +50k)"
    cooks 1 'damaged' 'second é' "${writer[@]}"
    cooks 0 '' 'second é' "${writer[@]}"

    cooks $assets '' first "${writer[@]}" --remote-cache "$url/new/folder"

    # A large file is never in memory, on its way to the server or back.
    head -c 200M /dev/urandom >large.bin
    for word in cooked cached; do
        /usr/bin/time -o peak -f %M "$kiln" cook --files large.bin -o $word.kpack -j 2 -v "${writer[@]}" >listed
        grep -q "^$word large.bin" listed || fail "the large file was not $word"
        (($(<peak) < 100000)) || fail "it took $(<peak) KiB as it was $word"
    done
    cmp cooked.kpack cached.kpack

    quietly cmake --install "$build" --prefix prefix
    printf 'cmake_minimum_required(VERSION 3.25)\nproject(a CXX)\nfind_package(kiln)\nkiln_add_pack(a SOURCES ../first OPTIONS -v)\n' |
        install -D /dev/stdin game/CMakeLists.txt
    quietly cmake -G Ninja -S game -B game/build "-DCMAKE_PREFIX_PATH=$scratch/prefix" "-DKILN_REMOTE_CACHE=$url" \
        "-DKILN_REMOTE_CACHE_TOKEN_FILE=$scratch/token" -DKILN_REMOTE_CACHE_READ_ONLY=ON
    quietly cmake --build game/build
    [[ $(grep -c ^cached log) == "$assets" ]] || fail "CMake does not use the server: $(<log)"
fi

port=$(free_port)
cooks $assets 'is left out' first --remote-cache "http://user:secret@127.0.0.1:$port"
node "$source_dir/tests/system/faulty_server.mjs" "$scratch/entries" "$port" "$(free_port)" >requests &
eventually is_listening "$port"
url=http://127.0.0.1:$port
cooks 0 '' first --remote-cache "$url/distant" -j 1
grep -q 'at once: 4' requests || fail "requests do not run in parallel"
cooks 0 '' first --remote-cache "$url/moved" --remote-cache-token-file token
[[ $(grep -E '^(moved|none)' requests | sort -u | xargs) == 'moved Bearer WRITE-TOKEN none no token' ]] || fail "a token was passed on"

while read -r fault note; do
    cooks $assets "$note" first --remote-cache "$url/$fault" --remote-cache-token-file token
done <<END
error status 500
page damaged
empty damaged
short damaged
flipped damaged
other not asked for
endless damaged
cut is left out
circle redirects
file @(protocol|illegal format)
silent too slow
trickle too slow
END
cooks $assets 'too slow' first --remote-cache "$url/slow" --remote-cache-timeout 1
KILN_REMOTE_CACHE_TIMEOUT=10 cooks $assets '' first --remote-cache "$url/slow" --remote-cache-read-only

# Each kind of server that the docs list is filled by one checkout, and serves another.
port=$(free_port)
node "$source_dir/tests/system/store_server.mjs" "$port" &
eventually is_listening "$port"
url=http://127.0.0.1:$port
cooks $assets 'every request with status 403' first --remote-cache "$url/s3" --remote-cache-read-only
for kind in far s3 shedding resetting bazel/ac once409 once412 moved; do
    cooks $assets '' first --remote-cache "$url/$kind"
    cooks 0 '' 'second é' --remote-cache "$url/$kind"
done
for kind in once409 once412; do cooks 0 '' first --remote-cache "$url/$kind" --cache entries; done

# A large image that is saved while its model cooks gives nobody the wrong texels.
mkdir edited && sed s/crate.png/a.tga/ first/crate.mtl >edited/crate.mtl && cp first/crate.obj edited
convert -size 1200x1200 xc:red -type TrueColor -compress none original.tga
convert -size 1200x1200 xc:blue -type TrueColor -compress none saved.tga
for moment in 1 2 3; do
    cp original.tga edited/a.tga
    quietly "$kiln" cook edited -o a.kpack --remote-cache "$url/saving/$moment"
    cmp edited/a.tga saved.tga
    for image in saved original; do
        cp $image.tga edited/a.tga
        quietly "$kiln" cook edited -o a.kpack --remote-cache "$url/saving/$moment"
        quietly "$own" cook edited -o right.kpack
        cmp a.kpack right.kpack || fail "a save at request $moment has spoilt the cache"
    done
done

# An upload that did not arrive is a note, and is tried again by the next cook.
while read -r kind note; do
    for _ in 1 2; do cooks 0 "$note" first --remote-cache "$url/$kind" --cache entries; done
done <<END
bazel ends in /ac
nofolder status 409
login302 log in
login303 log in
login log in
END

for wrong in '--remote-cache ftp://127.0.0.1' "--remote-cache $url --remote-cache-token-file gone"; do
    status=0
    # shellcheck disable=SC2086
    "$kiln" cook first -o a.kpack $wrong 2>said || status=$?
    [[ $status == 2 && $(<said) == *error:*remote* ]] || fail "$wrong: $status, $(<said)"
done
