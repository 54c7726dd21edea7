using System.Text.RegularExpressions;
using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Operations.States;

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
