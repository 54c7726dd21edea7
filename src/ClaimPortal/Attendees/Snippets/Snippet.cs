namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>All that a program needs to call a model.</summary>
/// <param name="BaseUrl">As an OpenAI SDK takes it.</param>
/// <param name="Formats">Those that the provider serves.</param>
public sealed record ApiAccess(string BaseUrl, string Key, IReadOnlyList<string> Formats)
{
    /// <summary>Anthropic's clients add <c>/v1</c> themselves.</summary>
    public string AnthropicUrl => BaseUrl.EndsWith("/v1", StringComparison.Ordinal) ? BaseUrl[..^3] : BaseUrl;

    /// <summary>
    /// Set where calls go straight to the provider. No gateway then fits a request's output limit to the key's balance, so the
    /// snippets send one in this field.
    /// </summary>
    public string? DirectLimitField { get; init; }

    // The generated text would carry the key into a log.
    public override string ToString() => BaseUrl;
}

/// <param name="Title">Of its tab.</param>
/// <param name="Shell">Tells apart the snippets of one tab.</param>
public sealed record Snippet(string Title, string Code, string? Shell = null);
