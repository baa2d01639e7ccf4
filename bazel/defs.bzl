"""Rules that cook each asset in an action of its own, and merge the results into a pack."""

KilnInfo = provider("Cooked assets.", fields = {"packs": "A depset of small packs."})

_COOKER = {
    "_kiln": attr.label(default = "@kiln_cooker//:bin/kiln", allow_single_file = True, executable = True, cfg = "exec"),
    "_modules": attr.label(default = "@kiln_cooker//:modules", cfg = "exec"),
}

def _arguments(context, command):
    arguments = context.actions.args()
    arguments.add(command)
    arguments.use_param_file("@%s")
    arguments.set_param_file_format("multiline")
    return arguments

def _run(context, arguments, **action):
    context.actions.run(executable = context.executable._kiln, tools = context.files._modules, arguments = [arguments], **action)

def _package_folder(file):
    """Where the file's package lies, among the sources or among the outputs."""
    return file.path[:-len(file.owner.name)] if file.path.endswith(file.owner.name) else file.dirname

def _cook(context, name, sources, flag = None):
    pack = context.actions.declare_file("%s.kiln/%s.kpack" % (context.label.name, name))
    arguments = _arguments(context, "cook")
    arguments.add_all(sources, before_each = flag, format_each = "./%s")
    arguments.add("--base", "./" + _package_folder(sources[0]))
    arguments.add_all(context.attr.options)

    # A file that the rule does not declare is missing in the sandbox, which for an image is only a warning.
    arguments.add_all(["--strict"] if context.attr.strict else [])
    arguments.add_all(["--jobs", "1", "-o", pack])
    _run(
        context,
        arguments,
        inputs = sources + context.files.data,
        outputs = [pack],
        mnemonic = "KilnCook",
        progress_message = "Cooking " + sources[0].short_path,
    )
    return pack

def _cooked(packs):
    return [DefaultInfo(files = depset(packs)), KilnInfo(packs = depset(packs))]

def _kiln_assets(context):
    return _cooked([_cook(context, source.short_path.replace("../", ""), [source]) for source in context.files.srcs])

def _kiln_files(context):
    return _cooked([_cook(context, source.short_path.replace("../", ""), [source], "--files") for source in context.files.srcs])

def _kiln_program(context):
    return _cooked([_cook(context, "program", context.files.srcs)])

def _cooking_rule(implementation, doc):
    return rule(implementation = implementation, doc = doc, attrs = dict(
        _COOKER,
        srcs = attr.label_list(allow_files = True, allow_empty = False, mandatory = True),
        data = attr.label_list(allow_files = True, doc = "What they refer to: materials, images, buffers and includes."),
        options = attr.string_list(doc = "Arguments of `kiln cook`."),
        strict = attr.bool(default = True, doc = "Whether a warning fails the action."),
    ))

kiln_assets = _cooking_rule(_kiln_assets, "Cooks each model, image or manifest in an action of its own.")
kiln_files = _cooking_rule(_kiln_files, "Stores each file as it is, in an action of its own.")
kiln_program = _cooking_rule(_kiln_program, "Cooks shaders in one action, so that stages are checked against each other.")

def _kiln_pack(context):
    packs = depset(transitive = [assets[KilnInfo].packs for assets in context.attr.deps])
    pack, header, c_header = [context.actions.declare_file(context.label.name + end) for end in [".kpack", ".hpp", ".h"]]
    arguments = _arguments(context, "merge")
    arguments.add_all(packs)
    arguments.add_all(["-o", pack, "--header", header, "--c-header", c_header])
    if context.attr.namespace:
        arguments.add("--namespace", context.attr.namespace)
    _run(
        context,
        arguments,
        inputs = packs,
        outputs = [pack, header, c_header],
        mnemonic = "KilnMerge",
        progress_message = "Merging " + pack.short_path,
    )
    return [
        DefaultInfo(files = depset([pack, header, c_header]), runfiles = context.runfiles([pack])),
        CcInfo(compilation_context = cc_common.create_compilation_context(headers = depset([header, c_header]))),
    ]

kiln_pack = rule(
    implementation = _kiln_pack,
    doc = "Merges cooked assets into NAME.kpack, and writes NAME.hpp and NAME.h. A cc_binary may have it among its deps.",
    attrs = dict(
        _COOKER,
        deps = attr.label_list(providers = [KilnInfo], allow_empty = False, mandatory = True),
        namespace = attr.string(doc = "Of the headers, in place of NAME."),
    ),
)
