// node slangc.mjs BUILD_FOLDER (-v | INPUT -o OUTPUT [-depfile FILE] [-DNAME=VALUE]...)
// Gives Slang's WebAssembly build the part of slangc's command line that the tests use.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const [folder, input, ...options] = process.argv.slice(2);
if (input === '-v') {
    // This build has no call for its version, but its folder is named after it.
    console.log(path.basename(folder));
    process.exit(0);
}
const slang = await (await import(pathToFileURL(path.join(folder, 'slang-wasm.js')))).default();
const valueOf = (flag) => options[options.indexOf(flag) + 1];

function checked(result) {
    if (result) return result;
    console.error(slang.getLastError().message);
    process.exit(1);
}

const target = slang.getCompileTargets().find(({ name }) => name === 'SPIRV').value;
const session = slang.createGlobalSession().createSession(target);
const macros = options.filter((word) => word.startsWith('-D')).map((word) => `#define ${word.slice(2).replace('=', ' ')}\n`);
const read = [];

// This build cannot open files, so it is handed each module after those that the module imports.
function load(file) {
    read.push(file);
    const text = fs.readFileSync(file, 'utf8');
    for (const [, name] of text.matchAll(/^import (\w+);/gm)) load(path.join(path.dirname(file), `${name}.slang`));
    return checked(session.loadModuleFromSource(`${macros.join('')}#line 1\n${text}`, path.basename(file, '.slang'), file));
}

const module = load(path.resolve(input));
const entries = Array.from({ length: module.getDefinedEntryPointCount() }, (_, at) => module.getDefinedEntryPoint(at));
const program = checked(checked(session.createCompositeComponentType([module, ...entries])).link());
fs.writeFileSync(valueOf('-o'), checked(program.getTargetCodeBlob(0)));

const escaped = (file) => file.replace(/[ #]/g, '\\$&');
if (options.includes('-depfile')) fs.writeFileSync(valueOf('-depfile'), `out: ${read.map(escaped).join(' ')}\n`);
