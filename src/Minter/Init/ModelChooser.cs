using System.CommandLine;
using Minter.Commands;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Providers;

namespace Minter.Init;

/// <summary>
/// Finds the models and their prices: as given, from the provider's list, or by asking. It never guesses the price of a
/// model that was named.
/// </summary>
internal sealed class ModelChooser(Upstream upstream, Interview interview, Terminal terminal)
{
    private const int MostShown = 30;

    private PriceList? _list;

    public async Task<IReadOnlyList<ModelOffer>> ChooseAsync(Option<string[]> flag)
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
                new()
                {
                    Id = example.Id,
                    Label = example.Label,
                    Prices = example.Prices,
                },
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
            || upstream.Profile.ModelList.MayBeOpen;
        if (given.Length == 0 || given.Any(text => !Split(text).HasPrices))
        {
            _list = mayList ? await PriceList.FetchAsync(client, upstream) : null;
        }

        if (given.Length == 0)
        {
            await terminal.Error.WriteLineAsync(
                _list is { Ids.Count: > 0 } ? Describe(_list.Ids)
                : _list is null ? $"With the key in {upstream.ApiKeyEnv}, the provider's models would be listed here."
                : $"The provider's models could not be listed. {_list.Failure}"
            );
            if (!interview.CanAsk)
            {
                throw new CommandException(
                    $"{flag.Name}: Name at least one model, as in {flag.Name} ID, or ID=3/15 for $3 in and $15 out per million tokens."
                );
            }
        }

        List<ModelOffer> models = [.. given.Select(text => Interview.Accept(flag, Resolve(text)))];
        while (given.Length == 0 && AskForAnother(models) is { } model)
        {
            models.Add(model);
        }

        return models;
    }

    // An id can hold an equals sign itself, as Venice's suffixes do, so prices are what has a slash after the last one.
    private static (string Id, bool HasPrices, string Input, string Output) Split(string text) =>
        text.LastIndexOf('=') is >= 0 and var at && text[(at + 1)..].Split('/') is [var input, var output]
            ? (text[..at].Trim(), true, input.Trim(), output.Trim())
            : (text.Trim(), false, "", "");

    private static string Prices(ModelOffer model) =>
        $"{Nanos.FormatExact(model.Prices!.Input)} in, {Nanos.FormatExact(model.Prices.Output)} out per million tokens";

    // Without endpoints the list makes no call, so nothing is waited for.
    private string Describe(IReadOnlyCollection<string> ids) =>
        string.Join(
            Environment.NewLine,
            ids.Take(MostShown)
                .Select(id =>
                    $"  {Quote.Bare(id, 200)}"
                    + (
                        _list!.FindAsync(id, withEndpoints: false).Result is { } listed
                            ? $"  {Prices(listed.Dearest)}"
                            : ""
                    )
                )
                .Concat(
                    ids.Count > MostShown
                        ? [$"  and {ids.Count - MostShown} more. Give a part of a name to see those that have it."]
                        : []
                )
        );

    private ModelOffer? AskForAnother(List<ModelOffer> chosen) =>
        interview.Ask(
            chosen.Count == 0 ? "Model id" : "Another model id (empty when done)",
            chosen.Count == 0 ? null : "",
            text =>
                text.Length == 0 ? default
                : chosen.Any(model => model.Id == Split(text).Id) ? new Invalid("That model is in the list already.")
                : Resolve(text)
        );

    private Parsed<ModelOffer> Resolve(string text)
    {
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

        if (hasPrices)
        {
            return Priced(id, Numbers.Dollars(input).Value, Numbers.Dollars(output).Value);
        }

        // Questions at a terminal block anyway.
        if (_list?.FindAsync(id, withEndpoints: true).GetAwaiter().GetResult() is { } listed)
        {
            if (interview.CanAsk)
            {
                terminal.Error.WriteLine($"{id}: {Prices(listed.Dearest)}, as the provider lists it.");
            }
            return listed.Dearest;
        }

        var isUnlisted = _list is { Ids.Count: > 0 } && !_list.Has(id);
        if (
            interview.CanAsk
            && isUnlisted
            && _list!.Ids.Where(known => known.Contains(id, StringComparison.OrdinalIgnoreCase)).ToList()
                is [_, ..] alike
        )
        {
            return new Invalid($"These have {id} in their id:{Environment.NewLine}{Describe(alike)}");
        }

        // Other providers answer to more names than they list.
        isUnlisted &= !interview.CanAsk || upstream.Profile.ModelList.IsPriceList;
        if (interview.CanAsk && !isUnlisted)
        {
            return Priced(
                id,
                interview.Ask($"Dollars per million input tokens of {id}", null, Numbers.Dollars),
                interview.Ask($"Dollars per million output tokens of {id}", null, Numbers.Dollars)
            );
        }

        var cause =
            isUnlisted ? $"{upstream.Preset.Title} does not list {id}.{Spelling.DidYouMean(id, _list!.Ids)}"
            : _list?.Failure is { } failure ? $"The price list could not be read. {failure}"
            : $"The provider lists no fixed price for {id}.";
        return new Invalid($"{cause} To give the prices yourself, write {id}=IN/OUT, in dollars per million tokens.");
    }

    private static ModelOffer Priced(string id, long input, long output) =>
        new()
        {
            Id = id,
            Prices = TokenPrices.WithDefaults(input, output),
            CacheReadIsAssumed = true,
        };
}
