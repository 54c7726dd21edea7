using System.Net;
using System.Text.RegularExpressions;

namespace Minter.Tests.Real.Harness;

/// <summary>Runs what the key page prints, as an attendee would.</summary>
internal static class KeyPage
{
    /// <summary>With these, Python prints each try to reach another host.</summary>
    public static readonly string[] Watched = [$"PYTHONPATH={Machine.Source("Clients/watch")}"];

    /// <param name="card"><c>variables</c> or <c>code</c>.</param>
    public static string Snippet(this Access access, string card, string model, string title) =>
        Forms.TextOf(
            access.KeyPage,
            $"id=\"in-{card}\".*?data-model=\"{Regex.Escape(WebUtility.HtmlEncode(model))}\" data-language=\"{title}\".*?<code"
        );

    public static async Task<string> SaveAsync(this Machine machine, string name, string code)
    {
        var path = Path.Combine(machine.Home, name);
        await File.WriteAllTextAsync(path, code);
        return path;
    }

    /// <summary>Python in a shell that has only the page's variables.</summary>
    public static Task<string> PythonAsync(
        this Machine machine,
        Access access,
        string model,
        string prefix,
        params string[] args
    ) =>
        machine.RunAsync(
            "/bin/bash",
            Watched,
            [
                "-c",
                $"{access.Snippet("variables", model, "bash")}\nexec \"$@\"",
                "bash",
                Path.Combine(TestEnvironment.CondaPrograms, prefix, "bin/python"),
                .. args,
            ]
        );
}
