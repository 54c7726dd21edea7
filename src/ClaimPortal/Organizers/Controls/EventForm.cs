using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.Workshops;

namespace Minter.ClaimPortal.Organizers.Controls;

/// <summary>The form that changes the event without its file. It turns into the API's own JSON, so both have one set of rules.</summary>
internal static class EventForm
{
    /// <summary>A button's name. Its value is the field that goes back to the file.</summary>
    public const string UseFile = "use_file";

    public static IReadOnlyDictionary<string, string> Labels { get; } =
        new Dictionary<string, string>
        {
            ["cap_usd"] = "Cap",
            ["budget_usd"] = "Budget for each key",
            ["max_keys"] = "Places",
            ["ends_at"] = "End",
            ["claims_close_at"] = "Claims close",
            ["notice"] = "Notice",
        };

    /// <summary>As the form shows it.</summary>
    public static string ValueOf(Workshop workshop, string field) =>
        field switch
        {
            "cap_usd" => FormValues.Text(workshop.CapNanos),
            "budget_usd" => FormValues.Text(workshop.BudgetNanos),
            "max_keys" => workshop.MaxKeys?.ToString(CultureInfo.InvariantCulture) ?? "",
            "ends_at" => FormValues.Text(workshop.EndsAt),
            "claims_close_at" => FormValues.Text(workshop.ClaimsCloseAt),
            _ => workshop.Notice ?? "",
        };

    /// <summary>The fields that the organizer changed, each with what the form showed. The others stay as they are by now.</summary>
    public static IFormCollection Changed(IFormCollection form) =>
        FormValues.Of(
            from field in Labels.Keys
            let was = form[FormValues.Was + field]
            let isReset = form[UseFile] == field
            let typed = isReset ? "" : form[field].ToString().Trim()
            where isReset || (form.ContainsKey(field) && was != typed)
            from pair in was.Select(shown => (FormValues.Was + field, shown ?? "")).Prepend((field, typed))
            select pair
        );

    /// <summary>An empty field goes back to the file.</summary>
    public static WorkshopFields Read(IFormCollection changed)
    {
        var json = new JsonObject();
        foreach (var field in Labels.Keys.Where(changed.ContainsKey))
        {
            var text = changed[field].ToString();
            json[field] = field switch
            {
                _ when text is "" => null,
                "cap_usd" or "budget_usd" => Nanos.ToDollars(FormValues.Dollars(field, text)),
                "max_keys" => FormValues.Count(field, text, 0, WorkshopFields.MaxPlaces),
                "notice" => text,
                _ => $"{text}Z",
            };
        }

        return WorkshopFields.Of(JsonSerializer.SerializeToElement(json));
    }

    /// <summary>The fields that take a change back.</summary>
    public static IReadOnlyList<(string Name, string Value)> Reverse(Workshop before, Workshop after) =>
        [
            .. from change in WorkshopFields.Changes(before, after)
            let value = ValueOf(before, change.Field)
            from field in new[]
            {
                (change.Field, value == ValueOf(before.AsFiled(), change.Field) ? "" : value),
                (FormValues.Was + change.Field, ValueOf(after, change.Field)),
            }
            select field,
        ];
}
