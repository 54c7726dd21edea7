using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Money;
using Minter.Ledger.Networking;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.Workshops;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>Rehearses a workshop against its provider. The calls take the gateway's own path, and count against no real cap.</summary>
internal static class LiveCheck
{
    public static async Task<IReadOnlyList<FileProblem>> RunAsync(
        WorkshopReading reading,
        Func<string, string?> readVariable,
        Outbound outbound,
        TextWriter progress,
        TimeProvider time
    )
    {
        var upstream = reading.Workshop!.Upstream;
        var (block, mints) = (upstream.Preset.Name, !reading.Workshop.Can.MeterCalls);
        var keys = new UpstreamKeys(readVariable);
        if (keys.HeaderProblem(upstream) is { } problem)
        {
            return [reading.At($"{block}.headers_env", $"{problem} No call was made.")];
        }

        var key = mints ? null : keys.For(upstream);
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

        if (key?.Any(letter => letter is <= ' ' or > '~') == true)
        {
            return
            [
                reading.At(
                    $"{block}.api_key_env",
                    $"The key in {upstream.ApiKeyEnv} has a space or a special character in it. Copy it again."
                ),
            ];
        }

        using var client = new ProviderClient(upstream, key, keys.HeadersFor(upstream), outbound);
        var list = await PriceList.FetchAsync(client, upstream);
        List<FileProblem> found = mints ? await MintTrial.RunAsync(reading, keys, outbound, progress, time) : [];
        if (list.Failure is not null && PriceList.IsPublishedBy(upstream))
        {
            found.Add(
                reading.At(
                    $"{block}.models",
                    $"The provider's price list could not be read. {list.Failure}",
                    isWarning: true
                )
            );
        }

        await using var rehearsal = mints
            ? null
            : await Rehearsal.StartAsync(reading.Workshop, readVariable, outbound, time);
        HashSet<string> served = [];
        foreach (var (index, model) in reading.Workshop.Models.Index())
        {
            var report = new ModelReport(reading, $"{block}.models[{index}]");
            var call = rehearsal is null ? null : await new ModelTrial(rehearsal, upstream, model, report).RunAsync();
            if (call is { Failure: not null, Row.UpstreamStatus: 0 or 401 or 402 })
            {
                // The other models would fail in the same way.
                found.AddRange(report.Problems);
                break;
            }

            if (call is not { Failure: null } && list.Ids.Count > 0 && !list.Has(model.Id))
            {
                report.Warn("id", $"The provider does not list {model.Id}.{Spelling.DidYouMean(model.Id, list.Ids)}");
            }

            call?.Limits?.CompareWithRoom(reading.Workshop, model, report);
            PriceComparison.Run(reading.Workshop, model, await list.FindAsync(model.Id, withEndpoints: !mints), report);
            await progress.WriteLineAsync($"  Live      {model.Id}: {string.Join("; ", report.Notes)}");
            found.AddRange(report.Problems);
            served.UnionWith(report.Formats);
        }

        if (served.Count > 0 && !served.SetEquals(upstream.Formats))
        {
            var formats = string.Join(", ", Upstream.AllFormats.Where(served.Contains));
            found.Add(
                reading.At(
                    $"{block}.formats",
                    $"The key page offers tools for {string.Join(", ", upstream.Formats)}, "
                        + $"and the provider serves {formats}. Write `formats: [{formats}]`.",
                    isWarning: true
                )
            );
        }

        if (rehearsal is not null)
        {
            await progress.WriteLineAsync($"  Spent     {Nanos.FormatExact(rehearsal.SpentNanos)} on this check");
        }

        return found;
    }
}
