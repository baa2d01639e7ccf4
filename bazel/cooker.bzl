"""Makes an installed kiln an input of the build, so that another kiln cooks everything again."""

def _kiln_cooker(context):
    prefix = context.path(context.attr.prefix)
    command = prefix.get_child("bin").get_child("kiln")
    if not command.exists:
        fail("there is no %s; `prefix` is the folder that kiln was installed in" % command)
    context.symlink(command, "bin/kiln")

    # The command looks for its modules from its own place, in lib/ or in a folder below that.
    libraries = prefix.get_child("lib")
    for folder in [libraries] + (libraries.readdir() if libraries.exists else []):
        for name in ["kiln-assimp.so", "kiln-images.so"]:
            module = folder.get_child("kiln").get_child(name)
            if module.exists:
                context.symlink(module, str(module)[len(str(prefix)) + 1:])
    context.file("BUILD", """
exports_files(["bin/kiln"])
filegroup(name = "modules", srcs = glob(["lib/**"]), visibility = ["//visibility:public"])
""")

kiln_cooker = repository_rule(
    implementation = _kiln_cooker,
    attrs = {"prefix": attr.string(mandatory = True, doc = "The absolute path of the folder that has bin/kiln.")},
    local = True,
)
