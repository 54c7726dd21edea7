using System.Globalization;
using Microsoft.AspNetCore.Http;
using Minter.ClaimPortal.Operations.People;
using Minter.ClaimPortal.Web;
using Minter.Ledger.Rosters;

namespace Minter.ClaimPortal.Organizers.Roster;

/// <param name="Choices">The value of each role's field.</param>
/// <param name="File">In Base64. It comes back with the form, so that no node has to keep it.</param>
/// <param name="Applies">Whether keys that are out are to follow.</param>
public sealed record RosterPreview(
    Workshop Workshop,
    RosterReading Reading,
    IReadOnlyList<RosterChange> Changes,
    IReadOnlyDictionary<RosterRole, string> Choices,
    string File,
    bool Applies
);

/// <summary>Shows what a class list would change and how it was read, and then saves it.</summary>
internal sealed class UploadForms(RosterOperations rosters, RosterComparison comparison, RosterPages pages)
{
    /// <summary>Room for the largest file in Base64.</summary>
    public const int MaxFormBytes = RosterReader.MaxBytes / 2 * 3;

    /// <summary>In place of a column, takes the listed groups or budgets away. With no column at all they stay.</summary>
    public const string Clear = "clear";

    public const string ShownKeysField = $"{FormValues.Was}keys";

    /// <summary>Changes when other keys would be changed, or in another way.</summary>
    public static string EditionOf(IEnumerable<RosterChange> changes) =>
        KeySecret.Hash(string.Join('\n', changes.Where(change => change.TouchesKey)));

    /// <summary>As in "2 changed and 1 disabled".</summary>
    public static string Count(IEnumerable<RosterChange> touched) =>
        string.Join(
            " and ",
            touched
                .CountBy(change => change.Kind == RosterChangeKind.Removed ? "disabled" : "changed")
                .OrderBy(count => count.Key, StringComparer.Ordinal)
                .Select(count => $"{Wording.Number(count.Value)} {count.Key}")
        );

    public static string FieldOf(RosterRole role) => $"column.{role}";

    /// <summary>The index of the column that was taken for this, or nothing.</summary>
    private static string ColumnOf(RosterRole role, RosterReading reading) =>
        reading.Columns.FirstOrDefault(column => column.Role == role)?.Index.ToString(CultureInfo.InvariantCulture)
        ?? "";

    public async Task<IResult> PreviewAsync(AdminVisit visit)
    {
        if (visit.Form.Files.GetFile("roster") is not { } upload)
        {
            return await RefuseAsync(visit, ["Choose a file first."], () => pages.ShowAsync(visit));
        }

        using var copy = new MemoryStream();
        await upload.CopyToAsync(copy);
        return await ShowAsync(visit, copy.ToArray(), applies: true);
    }

    /// <summary>Only what has been previewed is saved, so other columns lead to another preview.</summary>
    public async Task<IResult> SaveAsync(AdminVisit visit)
    {
        var form = visit.Form;
        var file = new byte[form["file"].ToString().Length];
        if (form["file"] is not [{ } text] || !Convert.TryFromBase64String(text, file, out var length))
        {
            return await RefuseAsync(visit, ["The file did not arrive whole. Choose it again."], () =>
                pages.ShowAsync(visit)
            );
        }

        file = file[..length];
        var applies = form["apply"] == "yes";
        if (
            form.ContainsKey("again")
            || Enum.GetValues<RosterRole>()
                .Any(role => form[FieldOf(role)] is [{ } sent] && sent != form[FormValues.Was + FieldOf(role)])
        )
        {
            return await ShowAsync(visit, file, applies);
        }

        var reading = await ReadAsync(visit, file);
        if (
            applies
            && reading.Errors.Count == 0
            && form[ShownKeysField] is [{ } shown]
            && shown != EditionOf(await rosters.PreviewAsync(visit.Workshop, reading))
        )
        {
            var moved = Feedback.Unchanged(
                "Keys have been claimed or changed since your preview. This is how it stands now."
            );
            return await visit.ShowAgainAsync(moved, () => ShowAsync(visit, file, applies));
        }

        return await visit.ActAsync(
            RosterPages.UrlOf(visit.Workshop),
            () => pages.ShowAsync(visit),
            async () =>
            {
                var changes = await rosters.ReplaceAsync(visit.Workshop, reading, applies, visit.Admin.Actor);
                return reading.People.Count == 0
                    ? Feedback.Done($"The roster is lifted. {RosterFit.Lifted}")
                    : Describe(reading, changes, applies);
            }
        );
    }

    /// <summary>Only what differs from the guess counts as chosen, so an untouched form reads the file as its preview did.</summary>
    private async Task<RosterReading> ReadAsync(AdminVisit visit, byte[] file)
    {
        var guessed = RosterReader.Read(file);
        var chosen = Enum.GetValues<RosterRole>()
            .Where(role => visit.Form[FieldOf(role)] is [{ } sent] && sent != ColumnOf(role, guessed))
            .ToDictionary(
                role => role,
                role =>
                    int.TryParse(visit.Form[FieldOf(role)], CultureInfo.InvariantCulture, out var index)
                        ? index
                        : (int?)null
            );
        var reading = chosen.Count == 0 ? guessed : RosterReader.Read(file, chosen);
        return (await comparison.CompleteAsync(visit.Workshop, reading, role => visit.Form[FieldOf(role)] != Clear)).In(
            visit.Workshop
        );
    }

    private static Feedback Describe(RosterReading reading, List<RosterChange> changes, bool applies)
    {
        var counts = Enum.GetValues<RosterChangeKind>()
            .Select(kind =>
                $"{Wording.Number(changes.Count(change => change.Kind == kind))} {kind.ToString().ToLowerInvariant()}"
            );
        var saved = $"Saved a roster of {Wording.Number(reading.People.Count)}: {string.Join(", ", counts)}.";
        var touched = changes.FindAll(change => change.TouchesKey);

        return touched.Count == 0 ? Feedback.Done(saved)
            : applies ? Feedback.Done(saved, $"Keys that are out: {Count(touched)}.")
            : Feedback.Done(saved, "It applies from the next claim; keys that are out stay as they are.");
    }

    private static Task<IResult> RefuseAsync(
        AdminVisit visit,
        IReadOnlyList<string> errors,
        Func<Task<IResult>> show
    ) =>
        visit.ShowAgainAsync(
            Feedback.Failure(StatusCodes.Status400BadRequest, ["Nothing was changed.", .. errors]),
            show
        );

    private async Task<IResult> ShowAsync(AdminVisit visit, byte[] file, bool applies)
    {
        var reading = await ReadAsync(visit, file);
        var choices = Enum.GetValues<RosterRole>()
            .ToDictionary(role => role, role => visit.Form[FieldOf(role)] == Clear ? Clear : ColumnOf(role, reading));
        IResult Preview(List<RosterChange> changes) =>
            Page.Show<RosterPreviewPage, RosterPreview>(
                new(visit.Workshop, reading, changes, choices, Convert.ToBase64String(file), applies),
                visit.Status
            );

        // Another choice of columns may mend the errors.
        return reading.Errors.Count == 0 ? Preview(await rosters.PreviewAsync(visit.Workshop, reading))
            : reading.Columns.Count > 1 ? await RefuseAsync(visit, reading.Errors, () => Task.FromResult(Preview([])))
            : await RefuseAsync(visit, reading.Errors, () => pages.ShowAsync(visit));
    }
}
