using System.Globalization;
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
        if (model.Kind().IsAudio())
        {
            return await new AudioTrial(rehearsal, model, report).RunAsync();
        }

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
            if (format == "chat")
            {
                await TryTwoAnswersAsync(first.Row);
            }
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

    /// <param name="single">The same question's usage for one answer.</param>
    private async Task TryTwoAnswersAsync(UsageRow single)
    {
        var call = await rehearsal.CallAsync(TrialRequests.PathOf("chat"), TrialRequests.TwoAnswers(model.Id));
        var answers = LooseJson.Parse(call.Body).At("choices").Items().Count();
        if (call is not { Failure: null, Row: { } row })
        {
            report.Notes.Add("n: 2 is refused");
        }
        else if (answers < 2)
        {
            report.Notes.Add("n: 2 gives one answer");
        }
        else if (row.Outcome == Outcome.Estimated)
        {
            report.Notes.Add("usage for n: 2 does not cover both answers, so such calls are charged their whole hold");
        }
        else if (row.OutputTokens > single.OutputTokens || row.CostNanos == 0)
        {
            report.Notes.Add("usage for n: 2 covers both answers");
        }
        else
        {
            report.Warn(
                "id",
                $"With n: 2 the provider reported {row.OutputTokens} output tokens, no more than for one answer. Minter cannot always "
                    + "see that from a reply, so calls for several answers can pass the cap. Leave room under it."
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
                $"{what} got a reply with no token counts, or with counts too low to be true, "
                    + "so each such call would be charged its whole hold. "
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
            var seen = await rehearsal.SeenPriceAsync(model);
            var isFee = seen?.Corrections(model).ToList() is [("price_per_request", _, _)];
            report.Error(
                isFee ? "price_per_request" : "price_in_per_mtok",
                $"{what} was billed {Nanos.FormatExact(theirs)}, and the file's prices give {Nanos.FormatExact(ours)}. "
                    + (
                        isFee
                            ? $"Write `price_per_request: {Nanos.ToDollars(seen!.PerRequestNanos).ToString(CultureInfo.InvariantCulture)}`"
                            : "Raise them"
                    )
                    + ", or the bill can pass the cap."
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
                    + $"so the output limit of {TrialRequests.Limit} was not put to the test. "
                    + $"See in the provider's documents that it honours {upstream.OutputLimitField}."
            );
        }
    }
}
