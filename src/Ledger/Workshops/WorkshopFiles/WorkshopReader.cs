using System.Text;
using Minter.Ledger.WorkshopFiles.Yaml;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Reads a workshop file. Bad input never throws: it comes back as problems, all at once.</summary>
public static class WorkshopReader
{
    public const int MaxBytes = 1024 * 1024;

    /// <param name="fileName">Only for messages.</param>
    public static WorkshopReading Parse(string yaml, string fileName) =>
        Encoding.UTF8.GetByteCount(yaml) > MaxBytes ? TooLarge(fileName) : Parse(yaml, new Findings(fileName));

    /// <summary>For a file's bytes, in any of the encodings that editors save.</summary>
    public static WorkshopReading Parse(ReadOnlySpan<byte> bytes, string fileName) =>
        Parse(bytes, fileName, isOnDisk: false);

    /// <param name="isOnDisk">Whether <paramref name="fileName"/> is a path, beside which the logo lies.</param>
    internal static WorkshopReading Parse(ReadOnlySpan<byte> bytes, string fileName, bool isOnDisk)
    {
        if (bytes.Length > MaxBytes)
        {
            return TooLarge(fileName);
        }

        var findings = new Findings(fileName);
        return FileText.Decode(bytes, findings) is { } text ? Parse(text, findings, isOnDisk) : new(null, findings);
    }

    internal static WorkshopReading Refuse(string fileName, string message)
    {
        var findings = new Findings(fileName);
        findings.Error("", message);
        return new(null, findings);
    }

    private static WorkshopReading TooLarge(string fileName) =>
        Refuse(
            fileName,
            "The file is larger than 1 MB, the limit for a workshop file. Check that it is the right file."
        );

    private static WorkshopReading Parse(string yaml, Findings findings, bool isOnDisk = false)
    {
        var workshop =
            TreeBuilder.Build(FileText.Normalize(yaml), findings) is { } root
            && !LiteLlmFile.Explain(root, findings)
            && Section.Open(root, "", Layout.Top, findings) is { } top
                ? FileRules.ReadFile(top)
                : null;
        if (workshop is not null)
        {
            var logo =
                isOnDisk && workshop.Brand.LogoPath is { } path ? LogoFile.Load(findings.FileName, path) : default;
            if (logo.Error is { } error)
            {
                // Only a warning, since an error would stop the whole workshop over a picture.
                findings.Warn("brand.logo", error);
            }

            workshop = workshop with
            {
                Brand = workshop.Brand with { Logo = logo.Value },
                ReadingWarnings = findings.Warnings is { Count: > 0 } warnings
                    ? [.. warnings.Select(Cautions.Line)]
                    : [],
            };
            SenseChecks.Run(workshop, findings);
        }

        return new(workshop, findings);
    }
}
