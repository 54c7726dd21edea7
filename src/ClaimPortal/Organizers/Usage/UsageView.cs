using System.Globalization;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Reports;

namespace Minter.ClaimPortal.Organizers.Usage;

/// <summary>One list of the report, and the part of it that is on the page.</summary>
/// <param name="By">group, model, person or day.</param>
/// <param name="Page">From 1. Null shows the whole list.</param>
public sealed record UsageList(string By, List<CostLine> Lines, int? Page)
{
    public const int PageSize = 100;

    public string PageField => $"{By}_page";
    public int Pages => Page is null ? 1 : Math.Max(1, (Lines.Count + PageSize - 1) / PageSize);
    public int Number => Math.Min(Page ?? 1, Pages);
    public int Skipped => (Number - 1) * PageSize;
    public IEnumerable<CostLine> Shown => Page is null ? Lines : Lines.Skip(Skipped).Take(PageSize);
}

/// <param name="Requests">Null where the report is narrowed, since the list of requests is not.</param>
public sealed record UsageView(
    Workshop Workshop,
    CostQuestion Question,
    DateOnly Today,
    CostReport Report,
    IReadOnlyList<UsageList> Lists,
    IReadOnlyList<string> Groups,
    Listing<RequestObject>? Requests
)
{
    public IEnumerable<(string Label, DateOnly? From, DateOnly? To)> Presets
    {
        get
        {
            var monday = Today.AddDays(-(((int)Today.DayOfWeek + 6) % 7));
            return
            [
                ("Today", Today, Today),
                ("Yesterday", Today.AddDays(-1), Today.AddDays(-1)),
                ("This week", monday, monday.AddDays(6)),
                ("Last week", monday.AddDays(-7), monday.AddDays(-1)),
                ("This month", Today.AddDays(1 - Today.Day), Today.AddDays(1 - Today.Day).AddMonths(1).AddDays(-1)),
                ("All time", null, null),
            ];
        }
    }

    /// <summary>As in "model m, group Red". Empty for none.</summary>
    public string Filters =>
        string.Join(
            ", ",
            new[] { ("model", Question.Model), ("group", Question.Group), ("person", PersonName) }
                .Where(filter => filter.Item2 is not null)
                .Select(filter => $"{filter.Item1} {filter.Item2}")
        );

    private string? PersonName =>
        Report.People is [var only] && only.KeyId == Question.Person ? only.Name : Question.Person;

    public static string? Iso(DateOnly? day) => day?.ToString("O", CultureInfo.InvariantCulture);

    public static string Spelt(DateOnly day) => day.ToString("ddd d MMM yyyy", CultureInfo.InvariantCulture);

    public string UrlOf(CostQuestion question, params IEnumerable<(string Name, string Value)> more)
    {
        (string Name, string? Value)[] parameters =
        [
            ("from", Iso(question.From)),
            ("to", Iso(question.To)),
            ("model", question.Model),
            ("group", question.Group),
            ("person", question.Person),
            ("time_zone", question.Zone == Workshop.Zone() ? null : question.Zone.Name),
            .. more,
        ];
        var given = parameters.Where(parameter => parameter.Value is not null).ToDictionary();
        return $"{Workshop.AdminUrl()}/usage{QueryString.Create(given)}";
    }
}
