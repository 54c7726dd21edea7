using Minter.ClaimPortal.Minting.Providers;
using Minter.Ledger.Networking;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Providers;

namespace Minter.Checking.Live;

/// <summary>Rehearses a workshop against its providers. The calls take the gateway's own path, and count against no real cap.</summary>
internal sealed class LiveCheck(
    WorkshopReading reading,
    Func<string, string?> readVariable,
    Outbound outbound,
    PriceCatalog catalog,
    TextWriter progress,
    TimeProvider time
)
{
    private readonly Workshop _workshop = reading.Workshop!;
    private readonly UpstreamKeys _keys = new(readVariable);
    private readonly List<FileProblem> _found = [];
    private readonly HashSet<string> _served = [];
    private Rehearsal? _rehearsal;

    private bool Mints => !_workshop.Can.MeterCalls;

    public async Task<IReadOnlyList<FileProblem>> RunAsync()
    {
        try
        {
            return await CheckAsync();
        }
        finally
        {
            if (_rehearsal is not null)
            {
                await _rehearsal.DisposeAsync();
            }
        }
    }

    private async Task<IReadOnlyList<FileProblem>> CheckAsync()
    {
        foreach (var upstream in _workshop.Upstreams().Where(upstream => ModelsOf(upstream).Any()))
        {
            if (ObstacleOf(upstream) is var (field, obstacle))
            {
                _found.Add(reading.At($"{_workshop.FieldOf(upstream)}.{field}", obstacle));
                await CompareUncalledAsync(upstream, ModelsOf(upstream));
            }
            else
            {
                await TryAsync(upstream);
            }
        }

        if (_served.Count > 0 && !_served.SetEquals(_workshop.Upstream.Formats))
        {
            var formats = string.Join(", ", Upstream.AllFormats.Where(_served.Contains));
            _found.Add(
                reading.At(
                    $"{_workshop.Upstream.Preset.Name}.formats",
                    $"The key page offers tools for {string.Join(", ", _workshop.Upstream.Formats)}, "
                        + $"and the provider serves {formats}. Write `formats: [{formats}]`.",
                    isWarning: true
                )
            );
        }

        if (_rehearsal?.SpentNanos is { } spent)
        {
            await progress.WriteLineAsync($"  Spent     {Nanos.FormatExact(spent)} on this check");
        }

        return _found;
    }

    private IEnumerable<(int Index, ModelOffer Model)> ModelsOf(Upstream upstream) =>
        _workshop.Models.Index().Where(model => ReferenceEquals(_workshop.UpstreamOf(model.Item), upstream));

    private (string Field, string Text)? ObstacleOf(Upstream upstream) =>
        upstream.HasExampleAddress
            ? ("base_url", $"This is still the example address, so no call was made. {upstream.Profile.AddressAdvice}")
        : _keys.HeaderProblem(upstream) is { } problem ? ("headers_env", $"{problem} No call was made.")
        : Mints ? null
        : _keys.For(upstream) is null && !upstream.KeyIsOptional
            ? (
                "api_key_env",
                $"{upstream.ApiKeyEnv} is not set, so no call was made. Put the provider's key in that environment variable."
            )
        : _keys.For(upstream)?.Any(letter => letter is <= ' ' or > '~') == true
            ? (
                "api_key_env",
                $"The key in {upstream.ApiKeyEnv} has a space or a special character in it. Copy it again."
            )
        : null;

    private async Task TryAsync(Upstream upstream)
    {
        var block = _workshop.Upstream.Preset.Name;
        using var client = new ProviderClient(
            upstream,
            Mints ? null : _keys.For(upstream),
            _keys.HeadersFor(upstream),
            outbound
        );
        var list = await PriceList.FetchAsync(client, upstream);
        _found.AddRange(Mints ? await MintTrial.RunAsync(reading, _keys, outbound, progress, time) : []);
        if (list.Failure is not null && upstream.Profile.ModelList.IsPriceList)
        {
            _found.Add(
                reading.At(
                    $"{block}.models",
                    $"The provider's price list could not be read. {list.Failure}",
                    isWarning: true
                )
            );
        }

        var rehearsal = Mints
            ? null
            : _rehearsal ??= await Rehearsal.StartAsync(_workshop, readVariable, outbound, time);
        if (rehearsal is not null)
        {
            await rehearsal.TakeNewKeyAsync();
        }

        foreach (var (index, model) in ModelsOf(upstream))
        {
            var report = ReportOn(index);
            var call = rehearsal is null ? null : await new ModelTrial(rehearsal, upstream, model, report).RunAsync();
            if (call is { Failure: not null, Row.UpstreamStatus: 0 or 401 or 402 })
            {
                // This provider's other models would fail in the same way.
                _found.AddRange(report.Problems);
                await CompareUncalledAsync(upstream, ModelsOf(upstream).Where(other => other.Index >= index));
                break;
            }

            if (call is not { Failure: null } && list.Lacks(model.Id))
            {
                report.Warn("id", $"The provider does not list {model.Id}.{Spelling.DidYouMean(model.Id, list.Ids)}");
            }

            if (call?.ProviderHeaders is { } headers)
            {
                AccountLimits.In(headers, upstream).CompareWithRoom(_workshop, model, report);
            }

            if (await list.FindAsync(model.Id, withEndpoints: !Mints) is { } listing)
            {
                PriceComparison.WithList(_workshop, model, listing, report);
            }
            else
            {
                PriceComparison.WithCatalog(model, await LookUpAsync(upstream, model, call), report);
            }

            await progress.WriteLineAsync($"  Live      {model.Id}: {string.Join("; ", report.Notes)}");
            _found.AddRange(report.Problems);
            _served.UnionWith(report.Formats);
        }
    }

    private ModelReport ReportOn(int index) => new(reading, $"{_workshop.Upstream.Preset.Name}.models[{index}]");

    /// <summary>The catalog needs no key, so a price that is too low is named even where no call gets through.</summary>
    private async Task CompareUncalledAsync(Upstream upstream, IEnumerable<(int Index, ModelOffer Model)> models)
    {
        foreach (var (index, model) in models)
        {
            var report = ReportOn(index);
            PriceComparison.WithCatalog(model, await catalog.FindAsync(upstream, model.Id), report);
            _found.AddRange(report.Problems);
        }
    }

    /// <summary>Where the id is the account's own name for a model, or new to the catalog, the reply says which model is billed.</summary>
    private async Task<CatalogEntry?> LookUpAsync(Upstream upstream, ModelOffer model, Rehearsed? call)
    {
        var byId = await catalog.FindAsync(upstream, model.Id);
        return
            (byId is not { IsExact: true } || upstream.Profile.ModelList.AccountNamesModels)
            && LooseJson.Parse(call?.Body ?? "").At("model").Text() is { } answering
            && await catalog.FindAsync(upstream, answering) is { IsExact: true, Prices: not null } byReply
            ? byReply
            : byId;
    }
}
