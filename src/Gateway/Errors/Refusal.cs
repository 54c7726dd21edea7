namespace Minter.Gateway.Errors;

/// <summary>Why a request gets no answer from the model, and what its caller can do about it.</summary>
internal sealed record Refusal(int Status, string Code, string Message)
{
    /// <summary>The request field at fault.</summary>
    public string? Param { get; init; }

    /// <summary>The provider's own words. They can quote a prompt, so only the caller gets them, and nothing keeps them.</summary>
    public string? Quotation { get; init; }

    public TimeSpan? RetryAfter { get; init; }

    /// <summary>Tells SDKs not to retry a status that they otherwise would.</summary>
    public bool IsFinal { get; init; }

    public static Refusal Invalid(string message, string? param = null) =>
        new(400, "invalid_request", message) { Param = param };

    public static Refusal Unsupported(string param, string message) =>
        new(400, "unsupported_parameter", message) { Param = param };

    public static Refusal LedgerUnavailable(string cause) =>
        new(
            503,
            "ledger_unavailable",
            $"{cause} Your budget cannot be checked, so nothing was sent or charged. "
                + "Try again in a few seconds, and tell the organizer if it goes on."
        )
        {
            RetryAfter = TimeSpan.FromSeconds(2),
        };

    public static Refusal UpstreamAccount(string problem) =>
        new(502, "upstream_account", $"{problem} Your own key is fine and nothing was charged. Tell the organizer.")
        {
            IsFinal = true,
        };

    /// <summary>A caller's text, short enough to quote.</summary>
    public static string Excerpt(string text) =>
        text.Length <= 80 ? text : $"{string.Concat(text.EnumerateRunes().Take(80))}…";
}

/// <summary>Ends a request from deep inside the reader.</summary>
internal sealed class RefusedException(Refusal refusal) : Exception(refusal.Code)
{
    public Refusal Refusal => refusal;
}
