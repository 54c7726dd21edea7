using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>The rules of <see cref="FileFields"/> that take several fields together, and are too long for its rows.</summary>
internal static class FileRules
{
    public static bool Mints(this Upstream upstream) => upstream.Mode == WorkshopMode.Mint;

    public static Workshop ReadZone(Section top, Workshop workshop) =>
        top.Read("time_zone", Kinds.Zone) is { } zone ? workshop with { TimeZone = DayZone.Find(zone.Id) } : workshop;

    /// <summary>A misspelt zone has its own error, and must not make every time an error too.</summary>
    public static TimeZoneInfo? ZoneOf(Section top) =>
        top.Read("time_zone", Kinds.Zone) ?? (top.Mentions("time_zone") ? TimeZoneInfo.Utc : null);

    public static Brand CheckColorIsQuoted(Section section, Brand brand)
    {
        if (section.IsLeftEmpty("color"))
        {
            section.Warn(
                "color",
                "This is empty, since a # starts a comment. Put the colour in quotes, as in \"#0a5cff\"."
            );
        }

        return brand;
    }

    public static Workshop TakeConsentFlag(Section _, Workshop workshop) =>
        Words.Flag(workshop.ConsentText!) is { Error: null } flag
            ? workshop with
            {
                ConsentText = flag.Value ? Workshop.UsualConsentText : null,
            }
            : workshop;

    /// <summary>Null where the file has no provider's block that can be read.</summary>
    public static Workshop? ReadFile(Section top)
    {
        var workshop = FileFields.Top.Read(top, FileFields.Top.Blank);
        var named = ProviderPreset.All.Where(preset => top.Has(preset.Name)).ToList();
        if (!ProviderPreset.All.Any(preset => top.Mentions(preset.Name)))
        {
            top.Error(
                "",
                "The provider's block is missing or empty. Add one, "
                    + $"named {string.Join(", ", ProviderPreset.All.Select(preset => preset.Name))}, "
                    + "with the models and the cap indented under it."
            );
        }

        foreach (var extra in named.Skip(1))
        {
            top.Error(
                extra.Name,
                $"A workshop has one provider, and this file also has {named[0].Name}. Move one of them to a file of its own."
            );
        }

        return named is [var first, ..] && top.Block(first.Name, Layout.Provider) is { } block
            ? FileFields.Provider.Read(block, workshop with { Upstream = workshop.Upstream with { Preset = first } })
            : null;
    }

    public static string CannotMint(Upstream upstream)
    {
        var able = ProviderPreset.All.Where(other => other.ManagementKeyEnv is not null).Select(other => other.Name);
        return $"Minter cannot mint keys in a block named {upstream.Preset.Name}. "
            + $"Remove this line to use the gateway, or use one of {string.Join(", ", able)}.";
    }

    /// <summary>
    /// A generic or local server without api_key_env needs no key. A model's own generic one gets none, or the block's would go to it
    /// unasked.
    /// </summary>
    public static Upstream AllowNoKey(Section block, Upstream upstream) =>
        block.Read("api_key_env", Kinds.Variable) is not null ? upstream
        : upstream.Preset != ProviderPreset.Generic ? upstream with { KeyIsOptional = upstream.ProfileOfPreset.IsLocal }
        : block.Parent?.Model is ModelOffer ? upstream with { KeyIsOptional = true, ApiKeyEnv = Upstream.NoKey }
        : upstream with { KeyIsOptional = true };

    public static Upstream CheckSecondProvider(Section own, Upstream upstream)
    {
        if (own.Enclosing<Workshop>().Upstream is { Mode: WorkshopMode.Mint } ofBlock)
        {
            own.Parent!.Error(
                "upstream",
                $"A key from {ofBlock.Preset.Title} works only there. Remove this, or use the gateway."
            );
        }

        return upstream;
    }

    /// <summary>Prices by the token are read, and required, unless the model has only prices of another kind.</summary>
    public static ModelOffer ChoosePricing(Section model, ModelOffer offer)
    {
        var byTokens =
            Layout.LongContext.Fields.Concat(["long_context", "price_image_out_per_mtok"]).Any(model.Mentions)
            || !FileFields.OtherPrices.Any(model.Mentions);
        return offer with
        {
            Prices = byTokens ? TokenPrices.WithDefaults(0, 0) : null,
            CacheReadIsAssumed = !model.Has("price_cache_read_per_mtok"),
        };
    }

    public static ModelOffer KeepDefaultOutputWithinMax(Section model, ModelOffer offer)
    {
        if (offer.MaxOutputTokens is not { } max || offer.DefaultOutputTokens <= max)
        {
            return offer;
        }

        if (model.Read("default_output_tokens", FileFields.Tokens) is null)
        {
            return offer with { DefaultOutputTokens = max };
        }

        model.Error("default_output_tokens", $"This is above max_output_tokens. Lower it to {max} or less.");
        return offer;
    }

    /// <summary>Without cap_usd, the cap is all budgets together, and refills when they do.</summary>
    public static Workshop ReadGuardrail(Section block, Workshop outside)
    {
        var guardrail = block.Block("guardrail", Layout.Guardrail);
        var workshop = guardrail is null ? outside : FileFields.Guardrail.Read(guardrail, outside);
        if (outside.MaxKeys is { } outer && outer != workshop.MaxKeys)
        {
            block.Error("max_keys", $"max_keys is {outer} here and {workshop.MaxKeys} under guardrail. Keep one.");
        }

        return guardrail?.Read("cap_usd", Kinds.Dollars) is not null
            ? workshop
            : workshop with
            {
                CapNanos = ImpliedCap(block, guardrail, (Int128?)workshop.BudgetNanos * workshop.MaxKeys),
                HasImpliedCap = true,
                CapReset = guardrail?.Read("reset_interval", Kinds.Period) ?? workshop.BudgetReset,
            };
    }

    private static long ImpliedCap(Section block, Section? guardrail, Int128? allBudgets)
    {
        if (Mentions("cap_usd"))
        {
            return Nanos.Max;
        }

        var guardrailHasItsError = guardrail is null && block.Mentions("guardrail");
        if (allBudgets > Nanos.Max)
        {
            block.Error(
                "guardrail",
                $"budget_usd times max_keys is above {Nanos.Format(Nanos.Max)}, the largest cap. Lower one, or add cap_usd under guardrail."
            );
        }
        else if (!(Mentions("budget_usd") && Mentions("max_keys")) && !guardrailHasItsError)
        {
            block.Error(
                "guardrail",
                "Nothing caps the whole workshop. Add `cap_usd: 100` under guardrail, or give both budget_usd and max_keys."
            );
        }

        return (long)Int128.Min(allBudgets ?? Nanos.Max, Nanos.Max);

        bool Mentions(string name) => block.Mentions(name) || guardrail?.Mentions(name) == true;
    }
}
