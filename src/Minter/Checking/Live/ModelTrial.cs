using Minter.Ledger.Prices;
using Minter.Ledger.Providers;
using Minter.Ledger.Usage;
using Minter.Ledger.WorkshopFiles;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>
/// A model's calls through the gateway, each held against what the cap relies on: usage is reported, and stays within
/// the bounds.
/// </summary>
internal sealed class ModelTrial(Rehearsal rehearsal, Upstream upstream, ModelOffer model, ModelReport report)
{
    /// <summary>The first call; null when none was made.</summary>
    public async Task<Rehearsed?> RunAsync()
    {
        if (model.PerImageNanos is not null || model.Traits.HasFlag(ModelTraits.MakesImages))
        {
            report.Notes.Add("not called, since no image is tiny");
            return null;
        }

        var embeds = ModelList.NamesEmbeddings(model.Id) || model.Prices is { Input: > 0, Output: 0 };
        var format =
            embeds ? "embeddings"
            : upstream.Preset.UsesApiKeyHeader ? "messages"
            : "chat";
        var first = await CallAsync(
            format,
            embeds ? TrialRequests.Embedding(model.Id) : TrialRequests.Plain(format, model.Id),
            "A plain call"
        );
        if (first is not { Failure: null, Row: { } row })
        {
            report.Notes.Add("the call failed");
            report.Error(
                "id",
                first.Failure
                    + (embeds ? " It was called as an embedding model, for its name or its output price of 0." : "")
            );
            return first;
        }

        report.Notes.Add("key and id accepted");
        if (report.Problems.Count > 0)
        {
            return first;
        }

        report.Notes.Add($"usage reported ({InputOf(row)} in, {row.OutputTokens} out)");
        if (!embeds)
        {
            CheckLimitWasReached(first);
            await TryAsAgentsDoAsync(format);
            await TryFormatsAsync(format);
        }

        return first;
    }

    private static long InputOf(UsageRow row) => row.InputTokens + row.CacheReadTokens + row.CacheWriteTokens;

    private async Task TryAsAgentsDoAsync(string format)
    {
        var stream = await CallAsync(
            format,
            TrialRequests.StreamedWithTool(format, model.Id),
            "A streamed call with a tool"
        );
        if (stream.Failure is null)
        {
            report.Notes.Add("streams with a tool");
        }
        else if (stream.Body.Contains("stream_options", StringComparison.Ordinal))
        {
            report.Error(
                "id",
                "The provider refuses stream_options, so every stream fails. Write `send_stream_options: "
                    + $"false` in the provider's block. {stream.Failure}"
            );
        }
        else
        {
            report.Error("id", $"A streamed call with a tool, as every coding agent makes, failed: {stream.Failure}");
        }

        var unlimited = await CallAsync(format, TrialRequests.WithoutLimit(format, model.Id), "A call with no limit");
        if (unlimited.Failure is null)
        {
            report.Notes.Add($"default limit of {unlimited.Limit} accepted");
        }
        else
        {
            report.Error(
                "default_output_tokens",
                $"A call with no limit of its own failed: {unlimited.Failure} Set max_output_tokens and context_tokens to the model's."
            );
        }
    }

    private async Task TryFormatsAsync(string tried)
    {
        List<string> served = [];
        foreach (var format in Upstream.AllFormats)
        {
            if (
                format == tried
                || (
                    await CallAsync(format, TrialRequests.Plain(format, model.Id), $"A call in the {format} format")
                ).Failure
                    is null
            )
            {
                served.Add(format);
            }
        }

        report.Notes.Add($"serves {string.Join(", ", served)}");
        report.Formats = served;
    }

    private async Task<Rehearsed> CallAsync(string format, string json, string what)
    {
        var call = await rehearsal.CallAsync(TrialRequests.PathOf(format), json);
        if (call is not { Failure: null, Row: { } row })
        {
            return call;
        }

        if (row.Outcome is Outcome.Estimated or Outcome.Unanswered)
        {
            report.Error(
                "id",
                $"{what} got a reply with no token counts, so each such call would be charged its whole hold. "
                    + "Turn usage reports on at the provider, or choose another model."
            );
        }

        if (InputOf(row) > json.Length + model.InputOverheadTokens)
        {
            report.Error(
                "input_overhead_tokens",
                $"{what} of {json.Length} bytes was billed {InputOf(row)} input tokens, "
                    + $"more than Minter holds for. Set input_overhead_tokens to {InputOf(row) * 2} or more."
            );
        }

        if (call.Limit > 0 && row.OutputTokens > call.Limit)
        {
            var other =
                upstream.OutputLimitField == ProviderPreset.MaxTokens
                    ? ProviderPreset.MaxCompletionTokens
                    : ProviderPreset.MaxTokens;
            report.Error(
                "id",
                $"{what} had a limit of {call.Limit}, and the provider billed {row.OutputTokens} output "
                    + "tokens, so the bill can pass the cap. Try `output_limit_field: "
                    + $"{other}`, or choose another model."
            );
        }

        var ours = model.CostNanos(new(row.InputTokens, row.OutputTokens, row.CacheReadTokens, row.CacheWriteTokens));
        if (row.ProviderCostNanos is { } theirs && PriceCautions.IsTooLow(ours, theirs))
        {
            report.Error(
                "price_in_per_mtok",
                $"{what} was billed {Nanos.FormatExact(theirs)}, and the file's prices give "
                    + $"{Nanos.FormatExact(ours)}. Raise them, or the bill can pass the cap."
            );
        }

        return call;
    }

    private void CheckLimitWasReached(Rehearsed call)
    {
        var reply = LooseJson.Parse(call.Body);
        var wasCut =
            reply.At("stop_reason").Text() == "max_tokens"
            || reply.At("choices").Items().Any(choice => choice.At("finish_reason").Text() == "length");
        if (wasCut || call.Row!.OutputTokens == TrialRequests.Limit)
        {
            report.Notes.Add("output limit honoured");
        }
        else
        {
            report.Warn(
                "id",
                $"The answer ended by itself after {call.Row.OutputTokens} tokens, "
                    + $"so the output limit of {TrialRequests.Limit} was not put to the test. Run the check again."
            );
        }
    }
}
