using System.Text.Json;

namespace Minter.Providers;

/// <summary>
/// The prices in the lists of other providers. They use the same names for dollars per token and per million, so the size has to
/// tell: no model costs $1,000 a million, and hardly one less than two cents. What lies between is not guessed at.
/// </summary>
internal static class PlainPrices
{
    private const decimal MostPerToken = 0.001m;
    private const decimal LeastPerMillion = 0.02m;

    private static readonly (string[] Block, string Input, string Output, string CacheRead)[] Forms =
    [
        (["pricing"], "prompt", "completion", "input_cache_read"),
        (["pricing"], "input", "output", "input_cache_read"),
        (["metadata", "pricing"], "input_tokens", "output_tokens", "cache_read_tokens"),
        ([], "input_token_price", "output_token_price", "cache_read_token_price"),
        ([], "input_price", "output_price", "cached_price"),
    ];

    /// <summary>Whether <c>pricing.prompt</c> and <c>pricing.completion</c> are too large to be those of one token.</summary>
    public static bool AreNotPerToken(JsonElement model) =>
        Math.Max(model.At("pricing", "prompt").Number() ?? 0, model.At("pricing", "completion").Number() ?? 0)
        >= MostPerToken;

    /// <summary>Null also for two zeros, which lists give for what is billed by the hour or by the image.</summary>
    public static (TokenPrices Prices, bool HasCachePrice)? Of(JsonElement model)
    {
        foreach (var form in Forms)
        {
            var block = model.At(form.Block);
            if (
                block.At(form.Input).Number() is >= 0 and var input
                && block.At(form.Output).Number() is >= 0 and var output
            )
            {
                long? scale = Math.Max(input, output) switch
                {
                    > 0 and < MostPerToken => TokenPrices.TokensPerPrice,
                    >= LeastPerMillion => 1,
                    _ => null,
                };
                var cached =
                    block.At(form.CacheRead).Number() is > 0 and var price && price <= input
                        ? Nanos.CeilingOf(price * (scale ?? 0))
                        : (long?)null;
                return scale is { } factor
                    ? (
                        TokenPrices.WithDefaults(
                            Nanos.CeilingOf(input * factor),
                            Nanos.CeilingOf(output * factor),
                            cached
                        ),
                        cached is not null
                    )
                    : null;
            }
        }

        return null;
    }
}
