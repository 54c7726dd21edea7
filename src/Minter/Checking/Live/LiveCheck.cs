using System.Net;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.Workshops;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>Rehearses a workshop against its provider. The calls go there directly, and count against no cap.</summary>
internal static class LiveCheck
{
    public static async Task<IReadOnlyList<FileProblem>> RunAsync(
        WorkshopReading reading,
        Func<string, string?> readVariable,
        TextWriter progress
    )
    {
        var upstream = reading.Workshop!.Upstream;
        var (block, mints) = (upstream.Preset.Name, !reading.Workshop.Can.MeterCalls);
        var key = mints ? null : new UpstreamKeys(readVariable).For(upstream);
        if (key is null && !mints && !upstream.KeyIsOptional)
        {
            return
            [
                reading.At(
                    $"{block}.api_key_env",
                    $"{upstream.ApiKeyEnv} is not set, so no call was made. Put the provider's key in that environment variable."
                ),
            ];
        }

        using var client = new ProviderClient(upstream, key);
        var list = await PriceList.FetchAsync(client, upstream.Preset);
        List<FileProblem> found = !mints
            ? []
            :
            [
                reading.At(
                    $"{block}.mode",
                    "A management key cannot run inference, so no model was called and the key was not "
                        + "tried. Claim a key and try that one.",
                    isWarning: true
                ),
            ];
        if (list.Failure is not null && PriceList.IsPublishedBy(upstream.Preset))
        {
            found.Add(
                reading.At(
                    $"{block}.models",
                    $"The provider's price list could not be read. {list.Failure}",
                    isWarning: true
                )
            );
        }

        foreach (var (index, model) in reading.Workshop.Models.Index())
        {
            var report = new ModelReport(reading, $"{block}.models[{index}]");
            var status = mints ? null : await new TrialCall(client, upstream, model, report).RunAsync();
            if (status is 0 or HttpStatusCode.Unauthorized or HttpStatusCode.PaymentRequired)
            {
                // The other models would fail in the same way.
                return [.. found, .. report.Problems];
            }

            if (status != HttpStatusCode.OK && list.Ids.Count > 0 && !list.Ids.Contains(model.Id))
            {
                report.Warn("id", $"The provider does not list {model.Id}.{Spelling.DidYouMean(model.Id, list.Ids)}");
            }

            PriceComparison.Run(model, list.Find(model.Id), report);
            await progress.WriteLineAsync($"  Live      {model.Id}: {string.Join("; ", report.Notes)}");
            found.AddRange(report.Problems);
        }

        return found;
    }
}
