using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Minter.ClaimPortal.Operations;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Operations.Workshops;
using Minter.ClaimPortal.Organizers.Exports;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Rosters;
using Minter.Ledger.Sql;

namespace Minter.ClaimPortal.Organizers.Roster;

/// <param name="Shown">Those who have not claimed come first.</param>
public sealed record RosterView(
    Workshop Workshop,
    bool Exists,
    int People,
    int Unclaimed,
    IReadOnlyList<RosterEntry> Shown,
    IReadOnlyList<GroupReport> Groups
);

/// <param name="File">In Base64. It comes back with the form, so that no node has to keep it.</param>
public sealed record RosterPreview(Workshop Workshop, RosterReading Reading, string File);

internal sealed class RosterPages(
    RosterOperations rosters,
    RosterBook book,
    GroupOperations groups,
    Database database,
    ExportLog exports
)
{
    public const int MostShown = 500;

    /// <summary>Room for the largest file in Base64.</summary>
    public const int MaxFormBytes = RosterReader.MaxBytes / 2 * 3;

    public static string UrlOf(Workshop workshop) => $"{workshop.AdminUrl()}/roster";

    public async Task<IResult> ShowAsync(AdminVisit visit)
    {
        var workshop = visit.Workshop;
        var found = await groups.ListAsync(workshop);
        var view = await database.ReadAsync(async db =>
        {
            var entries = RosterBook.Entries(db, workshop.Slug);
            return new RosterView(
                workshop,
                await RosterBook.ExistsAsync(db, workshop.Slug),
                await entries.CountAsync(),
                await entries.CountAsync(entry => entry.KeyId == null),
                await entries
                    .OrderBy(entry => entry.KeyId != null)
                    .ThenBy(entry => entry.Row.Identity)
                    .Take(MostShown)
                    .ToListAsync(),
                found
            );
        });
        return Page.Show<RosterPage, RosterView>(view, visit.Status);
    }

    public async Task<IResult> PreviewAsync(AdminVisit visit)
    {
        if (visit.Form.Files.GetFile("roster") is not { } upload)
        {
            return await RefuseAsync(visit, "Choose a file first.");
        }

        using var copy = new MemoryStream();
        await upload.CopyToAsync(copy);
        var reading = RosterOperations.Read(visit.Workshop, copy.ToArray());
        return reading.Errors.Count > 0
            ? await RefuseAsync(visit, reading.Errors)
            : Page.Show<RosterPreviewPage, RosterPreview>(
                new(visit.Workshop, reading, Convert.ToBase64String(copy.ToArray()))
            );
    }

    public Task<IResult> ReplaceAsync(AdminVisit visit) =>
        visit.ActAsync(
            UrlOf(visit.Workshop),
            () => ShowAsync(visit),
            async () =>
            {
                var file = new byte[visit.Form["file"].ToString().Length];
                if (visit.Form["file"] is not [{ } text] || !Convert.TryFromBase64String(text, file, out var length))
                {
                    throw Refused.BadRequest("The file did not arrive whole. Choose it again.");
                }

                var reading = RosterOperations.Read(visit.Workshop, file.AsSpan(0, length));
                await rosters.ReplaceAsync(visit.Workshop, reading, visit.Admin.Actor);
                return Feedback.Done(
                    reading.People.Count == 0
                        ? "The roster is lifted, so people can claim without being on it."
                        : $"Saved a roster of {Wording.Number(reading.People.Count)}. "
                            + "It applies from the next claim; keys that are out stay as they are."
                );
            }
        );

    public async Task<IResult> ExportAsync(AdminVisit visit)
    {
        var slug = visit.Workshop.Slug;
        await exports.BeginAsync(visit.Workshop, visit.Admin, "export roster");
        return new CsvFile<RosterEntry>(
            $"{slug}-roster.csv",
            await book.ListAsync(slug),
            ("email", entry => entry.Row.Email),
            ("name", entry => entry.Row.Name),
            ("group", entry => entry.Row.GroupName),
            ("budget", entry => Nanos.ToDollars(entry.Row.BudgetNanos)),
            ("claimed", entry => entry.KeyId is not null)
        );
    }

    private Task<IResult> RefuseAsync(AdminVisit visit, params IReadOnlyList<string> errors) =>
        visit.ShowAgainAsync(
            Feedback.Failure(StatusCodes.Status400BadRequest, ["Nothing was changed.", .. errors]),
            () => ShowAsync(visit)
        );
}
