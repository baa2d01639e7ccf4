// node store_server.mjs PORT
// Stores entries in memory as the kind of server that the first part of a request's path names.
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";

const entries = new Map();
const tries = new Map();
const answer = (response, status, body, headers) => response.writeHead(status, headers).end(body);

function plain(request, response, missing = 404) {
    if (request.method === "PUT") {
        entries.set(request.url, request.body);
        return answer(response, 201);
    }
    return entries.has(request.url) ? answer(response, 200, entries.get(request.url)) : answer(response, missing);
}

// Has `fault` happen to the first try of every fifth request.
const atTimes = (fault) => (request, response) => {
    const key = `${request.method} ${request.url}`;
    const isFirst = !tries.has(key);
    tries.set(key, true);
    return isFirst && tries.size % 5 === 1 ? fault(response) : plain(request, response);
};

const writtenOnce = (status) => (request, response) =>
    request.method === "PUT" && entries.has(request.url) ? answer(response, status) : plain(request, response);

const loginToWrite = (status) => (request, response) =>
    request.method === "PUT" ? answer(response, status, "", { location: "/page" }) : plain(request, response);

let requestCount = 0;

const kinds = {
    // The second part of the path is the number of the request during which saved.tga is written over edited/a.tga.
    saving: (request, response) => {
        const moment = request.url.split("/")[2];
        if (!tries.has(moment)) requestCount = 0;
        tries.set(moment, true);
        if (++requestCount === Number(moment)) writeFileSync("edited/a.tga", readFileSync("saved.tga"), { flag: "r+" });
        plain(request, response);
    },
    far: (request, response) => setTimeout(() => plain(request, response), 300),
    s3: (request, response) => plain(request, response, 403),
    shedding: atTimes((response) => answer(response, 503)),
    resetting: atTimes((response) => response.destroy()),
    bazel: (request, response) => (/^\/bazel\/ac\/[0-9a-f]{64}$/.test(request.url) ? plain(request, response) : answer(response, 400)),
    once409: writtenOnce(409),
    once412: writtenOnce(412),
    moved: (request, response) => answer(response, 307, "", { location: request.url.replace("moved", "s3/moved") }),
    nofolder: (request, response) => answer(response, request.method === "PUT" ? 409 : 404),
    login302: loginToWrite(302),
    login303: loginToWrite(303),
    login: (request, response) => answer(response, 303, "", { location: "/page" }),
    page: (request, response) => answer(response, 200, "<html>".repeat(100)),
};

createServer((request, response) => {
    const parts = [];
    request.on("data", (part) => parts.push(part)).on("end", () => {
        request.body = Buffer.concat(parts);
        kinds[request.url.split("/")[1]](request, response);
    });
}).listen(process.argv[2], "127.0.0.1");
