using System.Runtime.InteropServices;
using Minter.Gateway.Reading;
using Minter.Ledger.Providers;

namespace Minter.Gateway.Formats;

/// <summary>The tokens that a request's images are held at, for one model.</summary>
internal sealed class ImageBound(ModelOffer model, ProviderProfile provider)
{
    /// <summary>What a linked image is taken for, in an estimate.</summary>
    private static readonly ImageSize UsualSize = new(2048, 1536);

    private ImageRule Rule => field ??= new(model.Id, provider);

    public long TokensOf(Picture picture) =>
        model.StatedImageTokens is null && picture.Size is { } size
            ? Rule.TokensOf(size.Width, size.Height, picture.IsLowDetail)
            : model.ImageTokens;

    public long LikelyTokensOf(Picture picture) =>
        picture.IsInline
            ? TokensOf(picture)
            : Math.Min(
                model.ImageTokens,
                Math.Max(ImageRule.LinkedTokens, TokensOf(picture with { Size = UsualSize }))
            );

    public long InlineTokensOf(List<Picture> pictures, Range some)
    {
        var tokens = 0L;
        foreach (var picture in CollectionsMarshal.AsSpan(pictures)[some])
        {
            tokens += picture.IsInline ? TokensOf(picture) : 0;
        }

        return tokens;
    }
}
