namespace Minter.Ledger.Workshops;

/// <summary>Finds providers' keys and the values of their headers, which stand in the environment and never in a file.</summary>
public sealed class UpstreamKeys(Func<string, string?> readVariable)
{
    /// <summary>Null when the variable is unset or blank.</summary>
    public string? For(Upstream upstream) => upstream.ApiKeyEnv is Upstream.NoKey ? null : Read(upstream.ApiKeyEnv);

    /// <summary>Those of <c>headers_env</c> that can be sent.</summary>
    public IReadOnlyList<(string Name, string Value)> HeadersFor(Upstream upstream) =>
        [
            .. from header in upstream.HeadersEnv
            let value = Read(header.Value)
            where FitsAHeader(value)
            select (header.Key, value!),
        ];

    /// <summary>Why a header of <c>headers_env</c> cannot be sent, if one cannot.</summary>
    public string? HeaderProblem(Upstream upstream) =>
        upstream.HeadersEnv.FirstOrDefault(header => !FitsAHeader(Read(header.Value))) is ({ } name, var variable)
            ? $"{variable}, for the header {name}, {(Read(variable) is null ? "is not set" : "has characters that no header has")}."
            : null;

    private static bool FitsAHeader(string? value) =>
        value is not null && !value.AsSpan().ContainsAnyExceptInRange(' ', '~');

    /// <summary><c>docker --env-file</c> and Windows's <c>set</c> leave the quotes round a value in it.</summary>
    private static string? Unquoted(string? value) =>
        value is ['"', .., '"'] or ['\'', .., '\''] ? value[1..^1].Trim() : value;

    private string? Read(string variable) =>
        Unquoted(readVariable(variable)?.Trim()) is { Length: > 0 } value ? value : null;
}
