using System.Text.RegularExpressions;
using Minter.Ledger.WorkshopFiles;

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

internal enum ModelKind
{
    Chat,
    Embedding,
    Image,
}

internal static partial class ModelKinds
{
    /// <summary>A workshop file does not say what a model is for, so this goes by its prices and its name.</summary>
    public static ModelKind Kind(this ModelOffer model) =>
        model.PerImageNanos is not null || ImageModel().IsMatch(model.Id) ? ModelKind.Image
        : ModelList.NamesEmbeddings(model.Id) || model.Prices is { Input: > 0, Output: 0 } ? ModelKind.Embedding
        : ModelKind.Chat;

    [GeneratedRegex(
        @"(?<![a-z])(?:(?:chat)?gpt-image|dall-e|imagen|flux|stable-diffusion|sdxl)(?![a-z])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex ImageModel();
}
