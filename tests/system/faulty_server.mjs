// node faulty_server.mjs ENTRIES PORT OTHER_PORT
// Serves a cache folder, with the fault that the first part of a request's path names. It logs what the tests check.
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";

const [folder, port, otherPort] = process.argv.slice(2);
const entry = (name) => readFileSync(`${folder}/${name}`);
const answer = (response, status, body, headers) => response.writeHead(status, headers).end(body);

let underWay = 0;
const faults = {
    none: (response, name) => answer(response, 200, entry(name)),
    error: (response) => answer(response, 500, "sorry"),
    page: (response) => answer(response, 200, "<html>".repeat(100)),
    empty: (response) => answer(response, 200, ""),
    short: (response, name) => answer(response, 200, entry(name).subarray(0, -1)),
    flipped: (response, name) => answer(response, 200, entry(name).map((byte, at, all) => byte ^ (at === all.length - 1))),
    other: (response, name) => answer(response, 200, entry(readdirSync(folder).find((other) => other !== name))),
    cut: (response, name) => {
        response.writeHead(200, { "content-length": entry(name).length });
        response.write(entry(name).subarray(0, 60), () => response.destroy());
    },
    endless: (response, name) => {
        const more = () => response.write(Buffer.alloc(1 << 16), (error) => error || more());
        response.write(entry(name), more);
    },
    silent: () => {},
    slow: (response) => setTimeout(() => answer(response, 404), 900),
    trickle: (response) => setInterval(() => response.write("."), 200),
    circle: (response, name) => answer(response, 307, "", { location: `/circle/${name}` }),
    file: (response, name) => answer(response, 307, "", { location: `file://${folder}/${name}` }),
    moved: (response, name) => answer(response, 307, "", { location: `http://localhost:${otherPort}/none/${name}` }),
    distant: (response, name) => {
        console.log(`at once: ${++underWay}`);
        setTimeout(() => {
            --underWay;
            faults.none(response, name);
        }, 40);
    },
};

for (const own of [port, otherPort]) {
    createServer((request, response) => {
        const [, fault, name] = request.url.split("/");
        console.log(`${fault} ${request.headers.authorization ?? "no token"}`);
        request.resume().on("end", () => faults[fault](response, name));
    }).listen(own, "127.0.0.1");
}
