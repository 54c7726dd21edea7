namespace Minter.Ledger.Providers;

/// <summary>A model that bills an image by squares of 512 pixels, and at low detail only for its base.</summary>
internal readonly record struct ImageTiles(long BaseTokens, long TileTokens);

/// <summary>The most tokens that an image of a known size can be billed as, at one model.</summary>
public sealed class ImageRule
{
    /// <summary>The least that an image is estimated at where it is only linked to: as a photo at any model.</summary>
    public const long LinkedTokens = 6500;

    /// <summary>Some models scale every image up. The dearest known cut it into 13 squares of 258 tokens.</summary>
    private const long LeastTokens = 3400;

    /// <summary>For what a template writes round an image.</summary>
    private const long MarkTokens = 64;

    private readonly ImageTiles? _tiles;
    private readonly bool _isExact;

    public ImageRule(string modelId, ProviderProfile provider)
    {
        var known = KnownProviders
            .All.Select(maker => maker.ImageTilesAnywhere?.Invoke(modelId))
            .FirstOrDefault(tiles => tiles is not null);
        _tiles = known ?? provider.ImageTilesOfOthers?.Invoke(modelId);
        _isExact = known is not null && provider.HeedsImageDetail;
    }

    /// <param name="isLowDetail">It counts only where the provider and the model are known to heed it.</param>
    public long TokensOf(long width, long height, bool isLowDetail)
    {
        var tiled = _tiles is { } tiles
            ? tiles.BaseTokens + (isLowDetail && _isExact ? 0 : tiles.TileTokens * TilesOf(width, height))
            : 0;
        return MarkTokens + (_isExact ? tiled : Math.Max(tiled, AtAnyModel(width, height)));
    }

    /// <summary>The shorter side is scaled to 768 pixels, and the longer to 2,048 at most.</summary>
    private static long TilesOf(long width, long height) =>
        2 * Math.Min(4, Pieces(768 * Math.Max(width, height), 512 * Math.Min(width, height)));

    /// <summary>The dearest of the published rules. Those that are not written out here are below these at every size.</summary>
    private static long AtAnyModel(long width, long height)
    {
        // Llama 3.2 takes up to four squares.
        var squares = 1601 * Math.Min(4, Pieces(width, 560) * Pieces(height, 560));

        // Qwen, Claude and newer GPT models take patches of 28 pixels or more, some with a break after each row.
        var patches = (Pieces(width, 28) + 1) * Pieces(height, 28);

        // Gemini crops by the shorter side, so a narrow strip has many squares.
        var crop = Math.Clamp(Math.Min(width, height) * 2 / 3, 1, 768);
        var crops =
            Math.Max(width, height) <= 384 ? 1 : Math.Min(192, 1 + (Pieces(width, crop) * Pieces(height, crop)));
        return Math.Max(Math.Max(LeastTokens, squares), Math.Max(patches, 258 * crops));
    }

    private static long Pieces(long length, long each) => (length + each - 1) / each;
}
