using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>One tiny call, held against what the cap relies on: usage is reported, and stays within the bounds.</summary>
internal sealed class TrialCall(ProviderClient client, Upstream upstream, ModelOffer model, ModelReport report)
{
    private const int Limit = 16;

    // Long enough in the answering that a provider which ignores the limit shows it.
    private const string Prompt = "Count from 1 to 60, with commas between the numbers.";

    /// <summary>The provider's status; 0 for no answer, and null when no call was made.</summary>
    public async Task<HttpStatusCode?> RunAsync()
    {
        if (
            model.PerImageNanos is not null
            || (model.Id.Contains("gpt-image", StringComparison.Ordinal) && !model.Id.Contains('/'))
        )
        {
            report.Notes.Add("not called, since no image is tiny");
            return null;
        }

        var embeds = ModelList.NamesEmbeddings(model.Id) || model.Prices is { Input: > 0, Output: 0 };
        var body = embeds
            ? new JsonObject { ["model"] = model.Id, ["input"] = "Hello" }
            : new JsonObject
            {
                ["model"] = model.Id,
                ["messages"] = new JsonArray(new JsonObject { ["role"] = "user", ["content"] = Prompt }),
                [upstream.OutputLimitField] = Limit,
            };
        var json = body.ToJsonString();
        var reply = await client.SendAsync(
            embeds ? "/embeddings"
                : upstream.Preset.UsesApiKeyHeader ? "/messages"
                : "/chat/completions",
            json
        );
        if (reply.Failure is { } failure)
        {
            report.Notes.Add("the call failed");
            report.Error(
                "id",
                failure + (embeds ? " It was called as an embedding model, for its name or its output price of 0." : "")
            );
        }
        else
        {
            report.Notes.Add("key and id accepted");
            CheckUsage(reply.Body, json.Length, embeds);
        }

        return reply.Status;
    }

    private void CheckUsage(JsonElement reply, int requestBytes, bool embeds)
    {
        var usage = reply.At("usage");
        var written = (usage.At("completion_tokens").Count() ?? usage.At("output_tokens").Count())
            ?? (embeds ? 0 : null);
        if ((usage.At("prompt_tokens").Count() ?? usage.At("input_tokens").Count()) is not { } input || written is null)
        {
            report.Error(
                "id",
                "The reply has no token counts, so every call would be charged its whole hold. "
                    + "Turn usage reports on at the provider, or choose another model."
            );
            return;
        }

        // Some providers count reasoning only in the total.
        var output = Math.Max(written.Value, (usage.At("total_tokens").Count() ?? 0) - input);
        report.Notes.Add($"usage reported ({input} in, {output} out)");
        if (input > requestBytes + model.InputOverheadTokens)
        {
            report.Error(
                "input_overhead_tokens",
                $"A request of {requestBytes} bytes was billed {input} input tokens, "
                    + $"more than Minter holds for. Set input_overhead_tokens to {input * 2} or more."
            );
        }

        if (!embeds)
        {
            CheckLimit(reply, output);
        }

        var ours = model.CostNanos(new(input, output));
        if (usage.At("cost").Number() is { } dollars && PriceComparison.IsTooLow(ours, Nanos.CeilingOf(dollars)))
        {
            report.Error(
                "price_in_per_mtok",
                $"The provider billed {Nanos.FormatExact(Nanos.CeilingOf(dollars))} for this call, "
                    + $"and the file's prices give {Nanos.FormatExact(ours)}. "
                    + "Raise them, or the bill can pass the cap."
            );
        }
    }

    private void CheckLimit(JsonElement reply, long output)
    {
        var wasCut =
            reply.At("stop_reason").Text() == "max_tokens"
            || reply.At("choices").Items().Any(choice => choice.At("finish_reason").Text() == "length");
        if (output > Limit)
        {
            var other =
                upstream.OutputLimitField == ProviderPreset.MaxTokens
                    ? ProviderPreset.MaxCompletionTokens
                    : ProviderPreset.MaxTokens;
            report.Error(
                "id",
                $"With {upstream.OutputLimitField} at {Limit}, the provider billed {output} output tokens, "
                    + $"so the bill can pass the cap. Try `output_limit_field: {other}`, or choose another model."
            );
        }
        else if (wasCut || output == Limit)
        {
            report.Notes.Add("output limit honoured");
        }
        else
        {
            report.Warn(
                "id",
                $"The answer ended by itself after {output} tokens, so the output limit of {Limit} was not "
                    + "put to the test. Run the check again."
            );
        }
    }
}
