using System.CommandLine;
using Minter.Commands;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Providers;

namespace Minter.Init;

/// <summary>
/// Finds the models and their prices: as given, from the provider's list, from the catalog, or by asking. It never guesses the price of a
/// model that was named.
/// </summary>
internal sealed class ModelChooser(Upstream upstream, PriceCatalog catalog, Interview interview, Terminal terminal)
{
    private const int MostShown = 30;
    private const string MadeUpInput = "0.10";
    private const string MadeUpOutput = "1";

    private PriceList? _list;

    private bool IsLocal => upstream.Profile.IsLocal;

    public async Task<IReadOnlyList<ChosenModel>> ChooseAsync(Option<string[]> flag)
    {
        var given = interview.Flags.GetValue(flag) ?? [];
        if (given.Length == 0 && !interview.CanAsk && upstream.ProfileOfPreset.Example is { } example)
        {
            await terminal.Error.WriteLineAsync(
                $"minter: With no {flag.Name}, the file has an example model whose prices were not looked up. "
                    + "`minter check --live` compares them."
            );
            return
            [
                new(
                    new ModelOffer
                    {
                        Id = example.Id,
                        Label = example.Label,
                        Prices = example.Prices,
                    }
                ),
            ];
        }

        // A public list needs no key, and a management key is for nothing else.
        var isPublic = upstream.Profile.ModelList.IsPriceList;
        var key = isPublic || upstream.ModeName == "mint" ? null : new UpstreamKeys(terminal.Variable).For(upstream);
        using var client = new ProviderClient(
            upstream,
            key?.All(letter => letter is > ' ' and <= '~') == true ? key : null,
            [],
            terminal.ReadOutbound()
        );
        var mayList =
            isPublic
            || key is not null
            || upstream.Preset == ProviderPreset.Generic
            || IsLocal
            || upstream.Profile.ModelList.MayBeOpen;
        if (mayList && !upstream.HasExampleAddress && (given.Length == 0 || given.Any(text => !Split(text).HasPrices)))
        {
            _list = await PriceList.FetchAsync(client, upstream);
        }

        if (given.Length == 0)
        {
            await terminal.Error.WriteLineAsync(
                _list is { Ids.Count: > 0 }
                    ? $"The provider lists these models:{Environment.NewLine}{Describe(_list.Ids)}"
                : _list is { Failure: null } ? "The provider lists no models."
                : _list is not null
                    ? $"The provider's models could not be listed. {_list.Failure} {StockAddress.Advice(upstream)}".TrimEnd()
                : mayList ? "With your account's address, the provider's models would be listed here."
                : $"With the key in {upstream.ApiKeyEnv}, the provider's models would be listed here."
            );
            if (!interview.CanAsk)
            {
                throw new CommandException($"No file was written. {HowToName(flag.Name)}");
            }
        }

        List<ChosenModel> models = [.. given.Select(text => Interview.Accept(flag, Resolve(text)))];
        while (given.Length == 0 && AskForAnother(models) is { } model)
        {
            models.Add(model);
        }

        return models;
    }

    // Questions at a terminal block anyway.
    private static T Await<T>(Task<T> task) => task.GetAwaiter().GetResult();

    // An id can hold an equals sign itself, as Venice's suffixes do, so prices are what has a slash after the last one.
    private static (string Id, bool HasPrices, string Input, string Output) Split(string text) =>
        text.LastIndexOf('=') is >= 0 and var at && text[(at + 1)..].Split('/') is [var input, var output]
            ? (text[..at].Trim(), true, input.Trim(), output.Trim())
            : (text.Trim(), false, "", "");

    private static string Prices(ModelOffer model) =>
        model.PerMinuteNanos is { } minute ? $"{Nanos.FormatExact(minute)} a minute"
        : model.PerMillionCharactersNanos is { } spoken ? $"{Nanos.FormatExact(spoken)} per million characters"
        : $"{Nanos.FormatExact(model.Prices!.Input)} in, {Nanos.FormatExact(model.Prices.Output)} out per million tokens";

    private string HowToName(string flag)
    {
        var id = _list?.Ids.FirstOrDefault() is { } first ? Quote.Bare(first, 200) : "ID";
        return "Name at least one model: run this again with "
            + (
                IsLocal
                    ? $"{flag} {id}={MadeUpInput}/{MadeUpOutput}. Those are made-up dollars per million tokens, in and out."
                    : $"{flag} {id} to have its prices looked up, or with {flag} {id}=3/15 for $3 in and $15 out per million tokens."
            );
    }

    private string Describe(IReadOnlyCollection<string> ids) =>
        string.Join(
            Environment.NewLine,
            ids.Take(MostShown)
                .Select(id =>
                    $"  {Quote.Bare(id, 200)}"
                    + (
                        (
                            Await(_list!.FindAsync(id, withEndpoints: false))?.Dearest
                            ?? Await(catalog.FindAsync(upstream, id))?.Offer
                        )
                            is { } offer
                            ? $"  {Prices(offer)}"
                            : ""
                    )
                )
                .Concat(
                    ids.Count > MostShown
                        ?
                        [
                            $"  and {ids.Count - MostShown} more."
                                + (interview.CanAsk ? " Give a part of a name to see those that have it." : ""),
                        ]
                        : []
                )
        );

    private ChosenModel? AskForAnother(List<ChosenModel> chosen) =>
        interview.Ask(
            chosen.Count == 0 ? "Model id" : "Another model id (empty when done)",
            chosen.Count == 0 ? null : "",
            text =>
                text.Length == 0 ? default
                : chosen.Any(model => model.Offer.Id == (AudioPriced(text)?.Id ?? Split(text).Id))
                    ? new Invalid("That model is in the list already.")
                : Resolve(text)
        );

    /// <summary>One price is that of a minute or of a million characters, for a model that is known to be billed so.</summary>
    private static ModelOffer? AudioPriced(string text) =>
        text.Split('=', StringSplitOptions.TrimEntries) is [var id, var price]
        && Words.ModelId(id).Error is null
        && Numbers.Dollars(price) is { Error: null, Value: var nanos }
            ? ModelKinds.OwnUnitOf(id) switch
            {
                "price_per_minute" => new()
                {
                    Id = id,
                    Prices = null,
                    PerMinuteNanos = nanos,
                },
                "price_per_mchar" => new()
                {
                    Id = id,
                    Prices = null,
                    PerMillionCharactersNanos = nanos,
                },
                _ => null,
            }
            : null;

    private Parsed<ChosenModel> Resolve(string text)
    {
        if (AudioPriced(text) is { } audio)
        {
            terminal.Error.WriteLine($"{audio.Id}: {Prices(audio)}.");
            return new ChosenModel(audio);
        }

        var (id, hasPrices, input, output) = Split(text);
        if (
            (
                Words.ModelId(id).Error
                ?? (hasPrices ? Numbers.Dollars(input).Error ?? Numbers.Dollars(output).Error : null)
            ) is
            { } error
        )
        {
            return new Invalid(error);
        }

        return hasPrices ? Priced(id, Numbers.Dollars(input).Value, Numbers.Dollars(output).Value) : LookUp(id);
    }

    private Parsed<ChosenModel> LookUp(string id)
    {
        if (_list is not null && Await(_list.FindAsync(id, withEndpoints: true)) is { } listed)
        {
            if (interview.CanAsk)
            {
                terminal.Error.WriteLine($"{id}: {Prices(listed.Dearest)}, as the provider lists it.");
            }
            return new ChosenModel(listed.Dearest);
        }

        var entry = Await(catalog.FindAsync(upstream, id));
        var isUnlisted = _list?.Lacks(id) == true;
        if (
            interview.CanAsk
            && isUnlisted
            && entry is not { IsExact: true }
            && _list!.Ids.Where(known => known.Contains(id, StringComparison.OrdinalIgnoreCase)).ToList()
                is [_, ..] alike
        )
        {
            return new Invalid($"These have {id} in their id:{Environment.NewLine}{Describe(alike)}");
        }

        if (entry?.Offer is { } offer)
        {
            string[] remarks = [.. CatalogRemarks.For(entry, upstream, terminal.Time.GetUtcNow())];
            terminal.Error.WriteLine(string.Join($"{Environment.NewLine}  ", [$"{id}: {Prices(offer)}.", .. remarks]));
            return new ChosenModel(offer, remarks);
        }

        // Only a price list is whole. Other providers answer to more names than they list.
        var cause = WhyUnpriced(id, entry);
        if (!interview.CanAsk || (isUnlisted && upstream.Profile.ModelList.IsPriceList))
        {
            return new Invalid(
                ModelKinds.OwnUnitOf(id) is not null ? cause
                : IsLocal
                    ? $"{cause} Write them as in {id}={MadeUpInput}/{MadeUpOutput}, in dollars per million tokens, in and out."
                : $"{cause} To give the prices yourself, write {id}=IN/OUT, in dollars per million tokens."
            );
        }

        terminal.Error.WriteLine(cause);
        var input = interview.Ask<long?>(
            $"Dollars per million input tokens of {id}{(IsLocal ? "" : " (empty to choose another model)")}",
            IsLocal ? MadeUpInput : "",
            text =>
            {
                var (nanos, error) = Numbers.Dollars(text);
                return text.Length == 0 ? default : new(nanos, error);
            }
        );
        return input is { } price
            ? Priced(
                id,
                price,
                interview.Ask(
                    $"Dollars per million output tokens of {id}",
                    IsLocal ? MadeUpOutput : null,
                    Numbers.Dollars
                )
            )
            : new Invalid($"{id} is left out.");
    }

    private string WhyUnpriced(string id, CatalogEntry? entry)
    {
        var ofList =
            _list?.Lacks(id) == true
                ? $"{upstream.Preset.Title} does not list {id}.{Spelling.DidYouMean(id, _list.Ids)}"
            : _list?.Failure is { } failure && !IsLocal ? $"The price list could not be read. {failure}"
            : null;
        var ofCatalog = IsLocal
            ? "Nobody bills for a model of your own, so make up prices that give everyone a fair share."
            : WhyNotInCatalog(id, entry);
        var ofAudio =
            ModelKinds.OwnUnitOf(id) is { } unit
                ? $" It is not billed by the token, so give its {unit} alone, as {id}=PRICE."
            : ModelKinds.KindByName(id)?.IsAudio() == true
                ? " If it is priced by the minute or character, add it to the file later, with price_per_minute or price_per_mchar."
            : "";
        return $"{ofList} {ofCatalog}{ofAudio}".Trim() is { Length: > 0 } cause
            ? cause
            : $"The provider lists no fixed price for {id}.";
    }

    private string? WhyNotInCatalog(string id, CatalogEntry? entry) =>
        entry is not null ? $"The price catalog has no token prices for {id}, which need not mean that it is free."
        : !Await(catalog.KnowsAsync(upstream)) ? catalog.Failure
        : _list?.Lacks(id) == true ? null
        : upstream.Profile.ModelList.AccountNamesModels
            ? $"The price catalog does not have {id}. If that is your own name for a model, give the model's name instead, "
                + "and then write yours as its id in the file."
        : $"The price catalog does not have {id}.{Await(catalog.DidYouMeanAsync(upstream, id))}";

    // Made-up prices have no cheaper cache to warn of.
    private ChosenModel Priced(string id, long input, long output) =>
        new(
            new ModelOffer
            {
                Id = id,
                Prices = TokenPrices.WithDefaults(input, output),
                CacheReadIsAssumed = !IsLocal,
            }
        );
}
