# shellcheck shell=bash disable=SC2154
# Starts servers on the loopback address, for a script that has sourced setup.sh.
export no_proxy='*' NO_PROXY='*'

free_port() {
    node -e 'const s = require("net").createServer().listen(0, "127.0.0.1", () => { console.log(s.address().port); s.close(); })'
}

is_listening() { (: <>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }

# The block of that language in docs/large-projects.md.
documented() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/{//!p}" "$source_dir/docs/large-projects.md"; }

# start_nginx PORT SERVER_BLOCK
# Serves $scratch/nginx/entries, and logs each request's connection, method and status to $scratch/nginx/requests.
start_nginx() {
    mkdir -p "$scratch"/nginx/{entries,temporary}
    cat >"$scratch/nginx/nginx.conf" <<END
daemon off;
master_process off;
pid pid;
events {}
http {
    $(printf '%s_temp_path temporary;\n' client_body fastcgi proxy scgi uwsgi)
    log_format short '\$connection \$request_method \$status';
    access_log requests short;
    $2
}
END
    "$source_dir/build/debian/nginx/usr/sbin/nginx" -p "$scratch/nginx" -c nginx.conf -e errors &
    eventually is_listening "$1"
}

# start_open_nginx PORT
# With no TLS and no tokens, and with the folders that Bazel's entries need.
start_open_nginx() {
    start_nginx "$1" "server { listen 127.0.0.1:$1; root entries; dav_methods PUT; create_full_put_path on; client_max_body_size 0;
        sendfile on; tcp_nopush on; keepalive_requests 100000; }"
}
