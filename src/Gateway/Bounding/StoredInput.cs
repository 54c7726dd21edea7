using Minter.Gateway.Errors;
using Minter.Gateway.Formats;
using Minter.Gateway.Reading;
using Minter.Ledger;
using Minter.Ledger.StoredItems;

namespace Minter.Gateway.Bounding;

/// <summary>Bounds the input that a provider adds from stored responses and items, and keeps each key to its own.</summary>
internal sealed class StoredInput(StoredItemBook book)
{
    /// <summary>Each search is held at all the input of the request that ran it, which is far above what it likely found.</summary>
    public async Task<(long Most, long Likely)> CountTokensAsync(
        KeyIdentity key,
        Workshop workshop,
        FormatRequest request,
        ModelOffer model
    )
    {
        var references = request.References!;
        var known = await book.RecallAsync(references.Select(reference => reference.Id));
        long tokens = 0;
        long likely = 0;
        foreach (var reference in references)
        {
            var own = known[reference.Id].FirstOrDefault(item => item.KeyId == key.KeyId);
            if (own is not null && (own.Account ?? workshop.Upstream.Account) != workshop.UpstreamOf(model).Account)
            {
                own = !reference.IsRequired
                    ? null
                    : throw new RefusedException(
                        Refuse.Invalid(
                            $"`{reference.Param}` names `{Refuse.Excerpt(reference.Id)}`, which is stored at another provider "
                                + $"than that of `{model.Id}`. Keep to the earlier model, or send the earlier messages in `input` instead.",
                            reference.Param
                        )
                    );
            }

            if (own is null && reference.IsRequired)
            {
                throw new RefusedException(
                    Refuse.Invalid(
                        $"`{reference.Param}` names `{Refuse.Excerpt(reference.Id)}`, "
                            + "which this key has not stored in the last 30 days. "
                            + "Send the earlier messages in `input` instead.",
                        reference.Param
                    )
                );
            }

            // An item that comes with its content needs no id, and another key's or provider's must not reach the provider.
            if (own is null && known.Contains(reference.Id))
            {
                request.LeaveOut(reference);
            }

            tokens += own?.Tokens ?? 0;
            likely += Math.Min(own?.Tokens ?? 0, reference.IsSearch ? SearchTool.LikelyResultTokens : long.MaxValue);
        }

        return (tokens, likely);
    }
}
