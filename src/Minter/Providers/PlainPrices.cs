using System.Text.Json;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Providers;

/// <summary>
/// The prices in the lists of other providers. They use the same names for dollars per token and per million, so the size has to
/// tell: no model costs $1,000 a million, and hardly one less than two cents. What lies between is not guessed at.
/// </summary>
internal static class PlainPrices
{
    private const decimal MostPerToken = 0.001m;
    private const decimal LeastPerMillion = 0.02m;
    private const string CacheWrite = "input_cache_write";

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
    public static ModelOffer? Of(string id, JsonElement model)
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
                if (scale is not { } factor)
                {
                    return null;
                }

                var hasCachePrice = block.At(form.CacheRead).Number() is > 0 and var cached && cached <= input;
                var offer = SteppedPrice.Offer(
                    id,
                    Stepped(block, form.Input, factor),
                    Stepped(block, form.Output, factor),
                    hasCachePrice ? Stepped(block, form.CacheRead, factor) : null,
                    block.At(CacheWrite).Number() > 0 ? Stepped(block, CacheWrite, factor) : null
                );
                return offer with { CacheReadIsAssumed = !hasCachePrice };
            }
        }

        return null;
    }

    /// <summary>A price with the tiers that Vercel lists beside it. Each applies from <c>min</c> tokens on.</summary>
    private static SteppedPrice Stepped(JsonElement block, string name, long scale)
    {
        return new(
            PerMillion(block.At(name)),
            [
                .. block
                    .At($"{name}_tiers")
                    .Items()
                    .Select(tier =>
                        (
                            Math.Clamp((tier.At("min").Count() ?? 0) - 1, 0, ModelList.MaxTokens),
                            PerMillion(tier.At("cost"))
                        )
                    ),
            ]
        );

        long PerMillion(JsonElement price) =>
            Nanos.CeilingOf(Math.Clamp(price.Number() ?? 0, 0, Nanos.MaxDollars) * scale);
    }
}
