using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Reads what a file says of the event: its names, its times and who may claim.</summary>
internal static class TopLevel
{
    /// <summary>Where a field is wrong the workshop has a stand-in for it, so that the other checks can still run.</summary>
    public static Workshop? Read(Section top)
    {
        top.Require("slug", "Add the name for links, as in `slug: spring-lab`.");
        top.Require("name", "Add the title that attendees see, as in `name: Spring lab`.");

        // A misspelt zone has its own error, and must not make every time an error too.
        var zone = top.Zone("time_zone") ?? (top.Mentions("time_zone") ? TimeZoneInfo.Utc : null);
        var startsAt = Moment("starts_at");
        var endsAt = Moment("ends_at");
        var claimsOpenAt = Moment("claims_open_at");
        var claimsCloseAt = Moment("claims_close_at");
        if (endsAt <= startsAt)
        {
            top.Error("ends_at", "ends_at is not after starts_at. Check both dates and their offsets.");
        }

        if (claimsCloseAt <= claimsOpenAt)
        {
            top.Error(
                "claims_close_at",
                "claims_close_at is not after claims_open_at, so nobody could claim a key. Check both dates and their offsets."
            );
        }

        var slug = top.Word("slug", Words.Slug);
        var name = top.Text("name", 500);
        var eventName = top.Text("event", 500);
        var location = top.Text("location", 500);
        var isActive = top.Value("is_active", Words.Flag);
        var domains = top.Words("allowed_email_domains", Words.EmailDomain);
        var welcome = top.Text("welcome_message", 200_000);
        var (brand, consent) = (ReadBrand(top.Block("brand", Layout.Brand)), ReadConsent(top));
        return ReadProvider(top) is not { } workshop
            ? null
            : workshop with
            {
                Slug = slug ?? "",
                Name = name ?? "",
                Event = eventName,
                Location = location,
                StartsAt = startsAt,
                EndsAt = endsAt,
                ClaimsOpenAt = claimsOpenAt,
                ClaimsCloseAt = claimsCloseAt,
                IsActive = isActive ?? true,
                AllowedEmailDomains = domains,
                WelcomeMessage = welcome,
                Brand = brand,
                ConsentText = consent,
            };

        DateTimeOffset? Moment(string field) => top.Value(field, text => Times.Moment(text, zone));
    }

    private static Brand ReadBrand(Section? brand)
    {
        if (brand?.IsLeftEmpty("color") == true)
        {
            brand.Warn(
                "color",
                "This is empty, since a # starts a comment. Put the colour in quotes, as in \"#0a5cff\"."
            );
        }

        return new(brand?.Text("name", 100), brand?.Text("logo", 500), brand?.Word("color", Words.Color));
    }

    private static string? ReadConsent(Section top) =>
        top.Text("consent_text", 1000) is not { } text ? Workshop.UsualConsentText
        : Words.Flag(text) is not { Error: null } flag ? text
        : flag.Value ? Workshop.UsualConsentText
        : null;

    private static Workshop? ReadProvider(Section top)
    {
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
            ? ProviderBlock.Read(block, first)
            : null;
    }
}
