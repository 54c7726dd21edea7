using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace Minter.Ledger.Sql.Migrations.Postgres
{
    /// <inheritdoc />
    public partial class ShutOutEarlierReleases : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.RenameColumn(
                name: "version",
                table: "workshop_states",
                newName: "revision");

            // Every release writes under an advisory lock, and from this one on it states its format with that lock. A write without
            // either is someone's own SQL, or a restore.
            migrationBuilder.Sql(
                """
                CREATE FUNCTION minter_refuse_earlier_formats() RETURNS trigger LANGUAGE plpgsql AS $$
                DECLARE
                  stated text COLLATE "C" := coalesce(current_setting('minter.format', true), '');
                BEGIN
                  IF stated = '' THEN
                    IF NOT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()) THEN
                      RETURN NULL;
                    END IF;
                  END IF;
                  IF EXISTS (SELECT FROM "__EFMigrationsHistory" WHERE migration_id > stated) THEN
                    RAISE 'A newer release of Minter has upgraded the database, so this node no longer serves. Replace it with that release.'
                      USING ERRCODE = 'MF001';
                  END IF;
                  RETURN NULL;
                END $$;
                """);
            foreach (var table in TargetModel.GetEntityTypes().Select(type => type.GetTableName()).Distinct())
            {
                migrationBuilder.Sql(
                    $"""
                    CREATE TRIGGER refuse_earlier_formats BEFORE INSERT OR UPDATE OR DELETE ON "{table}"
                    FOR EACH STATEMENT EXECUTE FUNCTION minter_refuse_earlier_formats();
                    """);
            }
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.Sql("DROP FUNCTION minter_refuse_earlier_formats CASCADE;");
            migrationBuilder.RenameColumn(
                name: "revision",
                table: "workshop_states",
                newName: "version");
        }
    }
}
